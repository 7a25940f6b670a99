// The map's dots. Past a limit, neighbours share one; a point with no neighbour always keeps its own.
import type { Point } from "../util/geo.js";
import type { Result } from "./result.js";
import { type Sample, sampleOf } from "./sample.js";

/** It stands where its first row does. */
export interface Spot {
  first: Sample;
  rows: number;
  coarseRows: number;
}

const MOST_SPOTS = 40_000;
const FINEST_DEGREES = 1e-5;
const KM_PER_DEGREE = 111.2;

export class Spots {
  rows = 0;
  #cells = new Map<number, Spot>();
  #degrees = FINEST_DEGREES;

  /** The side of the squares within which points were joined, if any were. */
  get joinedKm(): number | undefined {
    return this.#degrees > FINEST_DEGREES ? this.#degrees * KM_PER_DEGREE : undefined;
  }

  add(result: Result, point: Point, coarse: boolean): void {
    this.rows++;
    const first = this.#cells.get(this.#cellOf(point))?.first ?? sampleOf(result, point);
    this.#place({ first, rows: 1, coarseRows: Number(coarse) });
    while (this.#cells.size > MOST_SPOTS) {
      const spots = this.all();
      this.#cells = new Map();
      this.#degrees *= Math.SQRT2;
      for (const spot of spots) this.#place(spot);
    }
  }

  all(): Spot[] {
    return [...this.#cells.values()];
  }

  #cellOf({ lat, lng }: Point): number {
    return Math.round((lat + 90) / this.#degrees) * 2 ** 26 + Math.round((lng + 180) / this.#degrees);
  }

  #place(spot: Spot): void {
    const cell = this.#cellOf(spot.first);
    const held = this.#cells.get(cell);
    if (held) {
      held.rows += spot.rows;
      held.coarseRows += spot.coarseRows;
    } else this.#cells.set(cell, spot);
  }
}

// Groups points on a grid, one dot for each cell. The cells grow until the dots are few enough to draw.
import { KM_PER_DEGREE } from "../geocode/gazetteer/distance.js";
import type { Point } from "../util/geo.js";
import { type RowResult, type Sample, sampleOf } from "./result.js";

/** A cluster is drawn at the point of its first row. */
export interface Cluster {
  first: Sample;
  rows: number;
  coarseRows: number;
}

const MAX_CLUSTERS = 40_000;
const MIN_CELL_DEGREES = 1e-5;

export class Clusters {
  rows = 0;
  #cells = new Map<number, Cluster>();
  #cellDegrees = MIN_CELL_DEGREES;

  /** The side of a cell, or `undefined` if the cells never had to grow. */
  get cellKm(): number | undefined {
    return this.#cellDegrees > MIN_CELL_DEGREES ? this.#cellDegrees * KM_PER_DEGREE : undefined;
  }

  add(result: RowResult, point: Point, coarse: boolean): void {
    this.rows++;
    const first = this.#cells.get(this.#cellOf(point))?.first ?? sampleOf(result, point);
    this.#merge({ first, rows: 1, coarseRows: Number(coarse) });
    while (this.#cells.size > MAX_CLUSTERS) {
      const clusters = this.all();
      this.#cells = new Map();
      this.#cellDegrees *= Math.SQRT2;
      for (const cluster of clusters) this.#merge(cluster);
    }
  }

  all(): Cluster[] {
    return [...this.#cells.values()];
  }

  #cellOf({ lat, lng }: Point): number {
    return Math.round((lat + 90) / this.#cellDegrees) * 2 ** 26 + Math.round((lng + 180) / this.#cellDegrees);
  }

  #merge(cluster: Cluster): void {
    const cell = this.#cellOf(cluster.first);
    const existing = this.#cells.get(cell);
    if (existing) {
      existing.rows += cluster.rows;
      existing.coarseRows += cluster.coarseRows;
    } else this.#cells.set(cell, cluster);
  }
}

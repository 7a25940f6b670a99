// All that the page tells, gathered in one pass and in bounded memory.

import { type InputRow, STATUSES } from "../table/row.js";
import { PRECISIONS } from "../util/geo.js";
import { ErrorGroups } from "./errors.js";
import type { ResultReader } from "./result.js";
import { excerpt, type Sample, sampleOf } from "./sample.js";
import { Spots } from "./spots.js";
import { Spread } from "./spread.js";
import { Stacks } from "./stacks.js";

export const UNREADABLE = "unreadable";
export const LISTED_ROWS = 15;
const MOST_NAMES = 24;
const COARSE: readonly string[] = PRECISIONS.slice(PRECISIONS.indexOf("postcode"), PRECISIONS.indexOf("unknown"));

export interface Group {
  name: string;
  rows: number;
  byStatus: Map<string, number>;
}

/** Rows by the value of one field. */
export class Breakdown {
  readonly #groups = new Map<string, Group>();
  readonly #order: readonly string[];

  constructor(order: readonly string[] = []) {
    this.#order = order;
  }

  add(value: string, status: string): void {
    if (value === "") return;
    let group = this.#groups.get(value);
    if (!group) {
      const name = this.#groups.size < MOST_NAMES || this.#order.includes(value) ? excerpt(value, 40) : "others";
      group = this.#groups.get(name) ?? { name, rows: 0, byStatus: new Map() };
      this.#groups.set(name, group);
    }
    const known = STATUSES.find((name) => name === status) ?? "";
    group.rows++;
    group.byStatus.set(known, (group.byStatus.get(known) ?? 0) + 1);
  }

  rowsOf(name: string): number {
    return this.#groups.get(name)?.rows ?? 0;
  }

  /** In the given order, and then the largest first. */
  groups(): Group[] {
    const rank = ({ name }: Group): number => [...this.#order, name].indexOf(name);
    return [...this.#groups.values()].sort((a, b) => rank(a) - rank(b) || b.rows - a.rows);
  }
}

export interface CoarseMatch {
  first: Sample;
  precision: string;
  formatted: string;
}

export class Survey {
  rows = 0;
  coarseRows = 0;
  readonly reader: ResultReader;
  readonly statuses = new Breakdown([...STATUSES, UNREADABLE]);
  readonly precisions = new Breakdown(PRECISIONS);
  readonly providers = new Breakdown();
  readonly time = new Spread();
  readonly wait = new Spread();
  readonly errors = new ErrorGroups();
  readonly spots = new Spots();
  readonly stacks = new Stacks();
  /** The first rows of each coarse precision, after those that are `imprecise` at any other. */
  readonly #coarse = Array.from({ length: COARSE.length + 1 }, (): CoarseMatch[] => []);

  constructor(reader: ResultReader) {
    this.reader = reader;
  }

  add(row: InputRow): void {
    this.rows++;
    if (row.problem) {
      this.statuses.add(UNREADABLE, "error");
      this.errors.add(row.problem, row, "");
      return;
    }
    const result = this.reader.read(row);
    const { status, precision, point } = result;
    this.statuses.add(status, status);
    this.precisions.add(precision, status);
    this.providers.add(result.provider, status);
    this.time.add(result.timeMs);
    this.wait.add(result.waitMs);
    if (result.error) this.errors.add(result.error, row, result.address);
    if (!point) return;
    const coarseness = COARSE.indexOf(precision) + 1;
    const coarse = coarseness > 0 || status === "imprecise";
    this.spots.add(result, point, coarse);
    if (!this.reader.ownPoints) this.stacks.add(result, point);
    if (!coarse) return;
    this.coarseRows++;
    const list = this.#coarse[coarseness] as CoarseMatch[];
    if (list.length < LISTED_ROWS) {
      list.push({
        first: sampleOf(result, point),
        precision: PRECISIONS.find((name) => name === precision) ?? "unknown",
        formatted: excerpt(result.formatted),
      });
    }
  }

  coarsestFirst(): CoarseMatch[] {
    return this.#coarse.toReversed().flat();
  }
}

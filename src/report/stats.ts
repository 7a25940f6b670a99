// Collects everything that the page shows, in one pass and in bounded memory.

import { type InputRow, STATUSES } from "../table/row.js";
import { PRECISIONS } from "../util/geo.js";
import { Clusters } from "./clusters.js";
import { ErrorGroups } from "./errors.js";
import { excerpt, type ResultReader, type Sample, sampleOf } from "./result.js";
import { SharedPoints } from "./shared-points.js";
import { Timings } from "./timings.js";

export const UNREADABLE = "unreadable";
export const MAX_LISTED_ROWS = 15;
const MAX_CATEGORIES = 24;
const COARSE: readonly string[] = PRECISIONS.slice(PRECISIONS.indexOf("postcode"), PRECISIONS.indexOf("unknown"));

/** The finest that these providers ever give. Their answers at these precisions are no sign of a bad match. */
const USUAL_PRECISIONS = new Map([
  ["offline", ["postcode", "locality"]],
  ["postcodes-io", ["postcode"]],
]);

export interface Category {
  name: string;
  rows: number;
  byStatus: Map<string, number>;
}

/** Counts rows by the value of one field. */
export class Breakdown {
  readonly #categories = new Map<string, Category>();
  readonly #order: readonly string[];

  constructor(order: readonly string[] = []) {
    this.#order = order;
  }

  add(value: string, status: string): void {
    if (value === "") return;
    let category = this.#categories.get(value);
    if (!category) {
      const name =
        this.#categories.size < MAX_CATEGORIES || this.#order.includes(value) ? excerpt(value, 40) : "others";
      category = this.#categories.get(name) ?? { name, rows: 0, byStatus: new Map() };
      this.#categories.set(name, category);
    }
    const known = STATUSES.find((name) => name === status) ?? "";
    category.rows++;
    category.byStatus.set(known, (category.byStatus.get(known) ?? 0) + 1);
  }

  rowsOf(name: string): number {
    return this.#categories.get(name)?.rows ?? 0;
  }

  /** Known values come first, in the given order. The rest follow, the largest first. */
  categories(): Category[] {
    const rank = ({ name }: Category): number => [...this.#order, name].indexOf(name);
    return [...this.#categories.values()].sort((a, b) => rank(a) - rank(b) || b.rows - a.rows);
  }
}

interface CoarseMatch {
  first: Sample;
  precision: string;
  formatted: string;
}

export class ReportStats {
  rows = 0;
  coarseRows = 0;
  /** The rows at a town's or a postcode's centre, from a provider that knows nothing finer. */
  centredRows = 0;
  /** The first rows with the status `no_match`. */
  readonly unmatched: { line: number; address: string; provider: string }[] = [];
  readonly reader: ResultReader;
  readonly statuses = new Breakdown([...STATUSES, UNREADABLE]);
  readonly precisions = new Breakdown(PRECISIONS);
  readonly providers = new Breakdown();
  readonly time = new Timings();
  readonly wait = new Timings();
  readonly errors = new ErrorGroups();
  readonly clusters = new Clusters();
  readonly sharedPoints = new SharedPoints();
  /** The first rows of each coarse precision. List 0 holds the `imprecise` rows of any other precision. */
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
    if (status === "no_match" && this.unmatched.length < MAX_LISTED_ROWS) {
      this.unmatched.push({ line: row.line, address: excerpt(result.address), provider: excerpt(result.provider, 40) });
    }
    if (!point) return;
    const coarseness = COARSE.indexOf(precision) + 1;
    const isCentred = USUAL_PRECISIONS.get(result.provider)?.includes(precision) === true;
    const coarse = (coarseness > 0 && !isCentred) || status === "imprecise";
    if (isCentred && !coarse) this.centredRows++;
    this.clusters.add(result, point, coarse);
    if (!this.reader.pointColumns && !isCentred) this.sharedPoints.add(result, point);
    if (!coarse) return;
    this.coarseRows++;
    const list = this.#coarse[coarseness] as CoarseMatch[];
    if (list.length >= MAX_LISTED_ROWS) return;
    const known = PRECISIONS.find((name) => name === precision) ?? "unknown";
    list.push({ first: sampleOf(result, point), precision: known, formatted: excerpt(result.formatted) });
  }

  coarsestFirst(): CoarseMatch[] {
    return this.#coarse.toReversed().flat();
  }
}

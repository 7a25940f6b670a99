// How long rows took.
import { createHistogram } from "node:perf_hooks";

/** 1, 2, 5, 10, 20, … ms, to beyond a day. */
const EDGES = Array.from({ length: 25 }, (_, step) => ([1, 2, 5][step % 3] as number) * 10 ** Math.floor(step / 3));
const LONGEST_MS = 2 ** 40;

export class Spread {
  rows = 0;
  #longest = 0;
  readonly #bins = [0, ...EDGES].map((fromMs) => ({ fromMs, rows: 0 }));
  /** Holds each time plus one, since it takes no zero. */
  readonly #histogram = createHistogram();

  add(ms: number | undefined): void {
    if (ms === undefined || ms > LONGEST_MS) return;
    const bin = this.#bins.findLast(({ fromMs }) => fromMs <= ms);
    if (!bin) return;
    bin.rows++;
    this.rows++;
    this.#longest = Math.max(this.#longest, ms);
    this.#histogram.record(Math.round(ms) + 1);
  }

  percentile(percent: number): number {
    return Math.min(this.#longest, this.#histogram.percentile(percent) - 1);
  }

  /** From the first that has rows to the last. */
  bins(): { fromMs: number; rows: number }[] {
    const filled = this.#bins.map(({ rows }) => rows > 0);
    return this.#bins.slice(filled.indexOf(true), filled.lastIndexOf(true) + 1);
  }
}

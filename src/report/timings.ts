import { LatencyHistogram } from "../util/histogram.js";

/** The chart's bins start at 1, 2, 5, 10, 20, … ms. The last starts after more than a day. */
const EDGES = Array.from({ length: 25 }, (_, step) => ([1, 2, 5][step % 3] as number) * 10 ** Math.floor(step / 3));
const MAX_MS = 2 ** 40;

/** The durations in one column. The histogram rounds long ones, so the bins and the maximum are counted apart. */
export class Timings extends LatencyHistogram {
  #maxMs = 0;
  readonly #bins = [0, ...EDGES].map((fromMs) => ({ fromMs, rows: 0 }));

  override add(ms = Number.NaN): void {
    const bin = this.#bins.findLast(({ fromMs }) => fromMs <= ms);
    if (!bin || ms > MAX_MS) return;
    bin.rows++;
    this.#maxMs = Math.max(this.#maxMs, ms);
    super.add(ms);
  }

  override percentile(percent: number): number {
    return percent === 100 ? this.#maxMs : Math.min(this.#maxMs, super.percentile(percent));
  }

  /** Leaves out the empty bins at either end. */
  bins(): { fromMs: number; rows: number }[] {
    const filled = this.#bins.map(({ rows }) => rows > 0);
    return this.#bins.slice(filled.indexOf(true), filled.lastIndexOf(true) + 1);
  }
}

// Counts the rows that were written, and judges the run by them.

import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { OutputRow, Status } from "../table/row.js";
import { PRECISIONS, type Precision } from "../util/geo.js";
import { LatencyHistogram } from "../util/histogram.js";

export class Tally {
  readonly statuses: Record<Status, number> = { ok: 0, imprecise: 0, no_match: 0, skipped: 0, error: 0 };
  readonly precisions = Object.fromEntries(PRECISIONS.map((name) => [name, 0])) as Record<Precision, number>;
  readonly times = new LatencyHistogram();
  rows = 0;
  kept = 0;
  readonly #startedAt = performance.now();

  get elapsedMs(): number {
    return performance.now() - this.#startedAt;
  }

  add({ status, precision, kept, timeMs, progressMarker }: OutputRow): void {
    if (progressMarker) return;
    this.rows++;
    this.statuses[status]++;
    if (precision) this.precisions[precision]++;
    if (kept) this.kept++;
    if (timeMs !== undefined) this.times.add(timeMs);
  }

  /** Why the share of `ok` among the rows that were not skipped fails `--min-match`, if it does. */
  missedMatch({ minMatch = 0, shard }: Settings<RowCommand>): string | undefined {
    const asked = this.rows - this.statuses.skipped;
    // A shard may get only the blank rows of a good file.
    const share = asked === 0 ? Number(this.rows === 0 || shard !== undefined) : this.statuses.ok / asked;
    if (share >= minMatch) return undefined;
    return `the share of ok rows is ${Math.floor(share * 1e4) / 1e4}, below --min-match ${minMatch}`;
  }
}

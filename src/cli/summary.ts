// Counts the rows that were written, for the progress bar and the summary.

import type { Usage } from "../flow/outcome.js";
import { type OutputRow, STATUSES, type Status } from "../table/row.js";
import { formatDuration } from "../util/duration.js";
import { LatencyHistogram } from "../util/histogram.js";
import { count } from "../util/numbers.js";

export interface Summary extends Record<Status, number>, Usage {
  rows: number;
  elapsed_ms: number;
  time_ms: { p50: number; p95: number; p99: number };
}

export class Tally {
  readonly statuses: Record<Status, number> = { ok: 0, imprecise: 0, no_match: 0, skipped: 0, error: 0 };
  rows = 0;
  readonly #startedAt = performance.now();
  readonly #times = new LatencyHistogram();

  get elapsedMs(): number {
    return performance.now() - this.#startedAt;
  }

  add({ status, timeMs }: OutputRow): void {
    this.rows++;
    this.statuses[status]++;
    if (timeMs !== undefined) this.#times.add(timeMs);
  }

  /** The share of `ok` among the rows that were not skipped. */
  matchRate(): number {
    const asked = this.rows - this.statuses.skipped;
    return asked === 0 ? 1 : this.statuses.ok / asked;
  }

  summary(usage: Usage): Summary {
    const time_ms = {
      p50: this.#times.percentile(50),
      p95: this.#times.percentile(95),
      p99: this.#times.percentile(99),
    };
    return { rows: this.rows, ...this.statuses, ...usage, elapsed_ms: Math.round(this.elapsedMs), time_ms };
  }
}

export function describeSummary(summary: Summary): string {
  const some = (pairs: [number, string][]): string[] =>
    pairs.filter(([number]) => number > 0).map((pair) => count(...pair));
  const statuses = some(STATUSES.map((status) => [summary[status], status]));
  const costs = some([
    [summary.lookups, "look-up(s)"],
    [summary.requests, "request(s)"],
    [summary.throttled, "throttled"],
    [summary.retries, "retried"],
    [summary.cache_hits, "known already"],
  ]);
  const rows = `${count(summary.rows, "row(s)")} in ${formatDuration(summary.elapsed_ms)}`;
  const whole = [statuses.length > 0 ? `${rows}: ${statuses.join(", ")}` : rows, costs.join(", ")];
  const providers = Object.entries(summary.providers ?? {}).map(([name, counts]) => {
    const answers = some(STATUSES.map((status) => [status === "skipped" ? 0 : counts[status], status]));
    const parts = [answers.join(", ") || "no rows", ...some([[counts.lookups, "look-up(s)"]]), counts.stopped];
    return `\n  ${name}: ${parts.filter(Boolean).join("; ")}`;
  });
  return whole.filter(Boolean).join("; ") + providers.join("");
}

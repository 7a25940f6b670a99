// A run's summary, as `--summary` writes it and as a line of the log.

import type { Usage } from "../flow/outcome.js";
import type { Tally } from "../job/tally.js";
import { STATUSES, type Status } from "../table/row.js";
import { formatDuration } from "../util/duration.js";
import { type ErrorKind, GeosluiceError } from "../util/errors.js";
import type { Precision } from "../util/geo.js";
import { count } from "../util/numbers.js";

export interface Summary extends Record<Status, number>, Usage {
  rows: number;
  kept: number;
  precision?: Record<Precision, number>;
  elapsed_ms: number;
  time_ms: { p50: number; p95: number; p99: number };
  exit: number;
  stopped: Exclude<ErrorKind, "usage" | "pipe_closed"> | null;
}

export function summarize(tally: Tally, usage: Usage, hasPrecision: boolean): Omit<Summary, "exit" | "stopped"> {
  const { rows, statuses, kept, precisions, times } = tally;
  const time_ms = { p50: times.percentile(50), p95: times.percentile(95), p99: times.percentile(99) };
  const precision = hasPrecision ? { precision: precisions } : {};
  return { rows, ...statuses, kept, ...precision, ...usage, elapsed_ms: Math.round(tally.elapsedMs), time_ms };
}

export function stopReasonOf(failure: unknown): Summary["stopped"] {
  if (failure === undefined) return null;
  if (!(failure instanceof GeosluiceError) || failure.kind === "usage") return "failed";
  return failure.kind === "pipe_closed" ? "interrupted" : failure.kind;
}

export function describeSummary(summary: Summary): string {
  const some = (pairs: [number, string][]): string[] =>
    pairs.filter(([number]) => number > 0).map((pair) => count(...pair));
  const statuses = some(STATUSES.map((status): [number, string] => [summary[status], status]));
  const costs = some([
    [summary.lookups, "look-up(s)"],
    [summary.requests, "request(s)"],
    [summary.throttled, "throttled"],
    [summary.retries, "retried"],
    [summary.cache_hits, "known already"],
  ]);
  const rows = `${count(summary.rows, "row(s)")} in ${formatDuration(summary.elapsed_ms)}`;
  const precisions = some(Object.entries(summary.precision ?? {}).map(([name, number]) => [number, name]));
  const whole = [
    statuses.length > 0 ? `${rows}: ${statuses.join(", ")}` : rows,
    ...some([[summary.kept, "left as before"]]),
    costs.join(", "),
    precisions.length > 0 && `precision: ${precisions.join(", ")}`,
  ];
  const providers = Object.entries(summary.providers ?? {}).map(([name, counts]) => {
    const answers = some(STATUSES.map((status) => [status === "skipped" ? 0 : counts[status], status]));
    const parts = [answers.join(", ") || "no rows", ...some([[counts.lookups, "look-up(s)"]]), counts.stopped];
    return `\n  ${name}: ${parts.filter(Boolean).join("; ")}`;
  });
  return whole.filter(Boolean).join("; ") + providers.join("");
}

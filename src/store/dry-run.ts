// `--dry-run`: stands where the paying would be, and only counts.
import { formatDuration } from "../util/duration.js";
import { leastTimeMs } from "../flow/pacing/ceiling.js";
import { NO_EFFORT } from "../flow/outcome.js";
import type { Payer, Subject } from "./ledger.js";

export interface Plan {
  rows: number;
  distinct_queries: number;
  cache_hits: number;
  lookups: number;
  /** Null without a rate to go by. */
  least_time_ms: number | null;
  first_queries: string[];
}

const QUERIES_SHOWN = 5;

export class DryRun {
  #distinct = 0;
  #met = 0;
  readonly #first: string[] = [];
  readonly #unknown = new Map<Subject<never>, number>();

  /** Hears of each distinct query once for each subject. Only the first of them shows it. */
  meet(shown: (() => string) | undefined): void {
    this.#met++;
    if (shown && this.#distinct++ < QUERIES_SHOWN) this.#first.push(shown());
  }

  readonly payer: Payer = (_, subject) => async () => {
    this.#unknown.set(subject, (this.#unknown.get(subject) ?? 0) + 1);
    return { verdict: { kind: "rejected", reason: "not sent in a dry run" }, effort: NO_EFFORT };
  };

  plan(rows: number): Plan {
    const unknown = [...this.#unknown];
    const paid = unknown.filter(([{ free }]) => !free);
    const total = (counts: typeof unknown): number => counts.reduce((sum, [, count]) => sum + count, 0);
    const unpaced = paid.some(([{ rates }]) => rates.length === 0);
    return {
      rows,
      distinct_queries: this.#distinct,
      cache_hits: this.#met - total(unknown),
      lookups: total(paid),
      least_time_ms: unpaced
        ? null
        : Math.max(0, ...paid.map(([{ rates }, count]) => Math.round(leastTimeMs(rates, count)))),
      first_queries: this.#first,
    };
  }
}

export function describePlan(plan: Plan): string {
  return [
    "Dry run: nothing was sent or written.",
    `rows:             ${plan.rows}`,
    `distinct queries: ${plan.distinct_queries}`,
    `cache hits:       ${plan.cache_hits}`,
    `look-ups:         ${plan.lookups}`,
    `least time:       ${plan.least_time_ms === null ? "unknown without --rate" : formatDuration(plan.least_time_ms)}`,
    "first queries:",
    ...plan.first_queries.map((query) => `  ${query}`),
  ].join("\n");
}

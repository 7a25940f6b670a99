// `--dry-run`: a ledger that reads the stores as usual, but counts look-ups in place of making them.

import type { RunContext } from "../flow/context.js";
import { type Ask, NO_STATS } from "../flow/outcome.js";
import { minTimeMs } from "../flow/pacing/ceiling.js";
import { formatDuration } from "../util/duration.js";
import { sum } from "../util/numbers.js";
import { Ledger, type LedgerOptions, type LookupSource, type StoredSource } from "./ledger.js";

export interface DryRunPlan {
  rows: number;
  distinct_queries: number;
  cache_hits: number;
  lookups: number;
  /** Null without a rate to go by. */
  least_time_ms: number | null;
  first_queries: string[];
}

const QUERIES_SHOWN = 5;

const NOT_SENT = { outcome: { kind: "rejected", reason: "not sent in a dry run" }, stats: NO_STATS } as const;

export class DryRunLedger extends Ledger {
  protected override readonly writes = false;
  #rows = 0;
  #distinct = 0;
  /** Each distinct query counts once for each source that it reaches. */
  #reached = 0;
  readonly #first: string[] = [];
  readonly #sources: { source: LookupSource<never>; misses: number }[] = [];

  constructor(options: LedgerOptions, context: RunContext) {
    super({ ...options, maxLookups: undefined }, context);
  }

  override async wrap<Query, Answer>(
    _: Ask<Query, Answer>,
    source: LookupSource<Query, Answer>,
  ): Promise<StoredSource<Query, Answer>> {
    const counter = { source, misses: 0 };
    this.#sources.push(counter);
    const miss: Ask<Query, Answer> = async () => {
      counter.misses++;
      return NOT_SENT;
    };
    const stored = await super.wrap(miss, { ...source, free: false, unusable: undefined });
    const { scratch } = await this.open();
    const ask: Ask<Query, Answer> = (query) => {
      if (this.options.dedupe === false || scratch.count(`${source.name} ${source.identify(query).cache}`) === 1) {
        this.#reached++;
        if (!source.fallback && this.#distinct++ < QUERIES_SHOWN) this.#first.push(source.show(query));
      }
      return stored.ask(query);
    };
    return { ask, peek: stored.peek };
  }

  override advice(): undefined {}

  async countRows(chunks: AsyncIterable<unknown[]>): Promise<void> {
    for await (const rows of chunks) this.#rows += rows.length;
  }

  plan(): DryRunPlan {
    const paid = this.#sources.filter(({ source, misses }) => !source.free && misses > 0);
    const times = paid.map(({ source, misses }) => Math.round(minTimeMs(source.rates, misses)));
    return {
      rows: this.#rows,
      distinct_queries: this.#distinct,
      cache_hits: this.#reached - sum(this.#sources.map(({ misses }) => misses)),
      lookups: sum(paid.map(({ misses }) => misses)),
      least_time_ms: paid.some(({ source }) => source.rates.length === 0) ? null : Math.max(0, ...times),
      first_queries: this.#first,
    };
  }
}

export function describePlan(plan: DryRunPlan): string {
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

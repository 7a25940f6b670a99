// All that keeps a run from paying twice. A look-up passes: key -> stored already? -> budget -> ask -> store.

import { existsSync } from "node:fs";
import type { RunContext } from "../flow/context.js";
import { type Ask, type FinalOutcome, isLasting, NO_STATS } from "../flow/outcome.js";
import type { Rate } from "../options/parsers.js";
import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { GeosluiceError } from "../util/errors.js";
import { describeResuming, describeSaved, type Saved } from "./advice.js";
import { Budget } from "./budget.js";
import { DEFAULT_TTL_MS } from "./cache.js";
import type { Journal } from "./journal.js";
import { type Keys, keyMaker, mapKeys } from "./keys.js";
import { LookupCache, type Read } from "./lookup-cache.js";
import { isUrl, openCache } from "./open-cache.js";
import type { Scratch } from "./scratch.js";
import type { Tier } from "./write-buffer.js";

export type LedgerOptions = Partial<Pick<Settings<LookupCommand>, "cache" | "cacheTtl" | "dedupe" | "maxLookups">>;

/** A provider or an API, as the ledger sees it. */
export interface LookupSource<Query, Answer = never> {
  name: string;
  /** Everything but the query that changes an answer. It is part of stored keys, so it never changes its form. */
  settings: Keys<unknown>;
  /** Equal for queries that have the same answer. Also a part of stored keys. */
  identify: (query: Query) => Keys;
  /** Whether a stored answer still counts. If not, the query is asked again, and a new answer takes its place. */
  accepts?: (answer: Answer) => boolean;
  show: (query: Query) => string;
  rates: readonly Rate[];
  /** The source costs nothing, and asking it is quicker than storing its answers. */
  free?: boolean;
  /** In a chain, it gets only queries that an earlier source has had. */
  fallback?: boolean;
  /** Why it cannot be asked at all, such as a missing key. */
  unusable?: Error;
  /** Why it can no longer be asked. Its stored answers still count. */
  stopReason?: () => Error | undefined;
}

export interface StoredSource<Query, Answer> {
  ask: Ask<Query, Answer>;
  /** Finds a stored outcome without paying. A free source has none. */
  peek?: (query: Query) => Promise<FinalOutcome<Answer> | undefined>;
}

/** Does `work`, unless an earlier run on this output finished the same. `identify` is called only with a journal. */
export type Resumable<Value> = (identify: () => Keys, work: () => Promise<Value>) => Promise<Value>;

/** How a run ended that wrote its whole output. */
export interface Completion {
  /** The user will run the job again, and needs the answers then. */
  needsRerun: boolean;
  /** A later job must ask afresh. */
  answersGoStale: boolean;
}

export class Ledger {
  readonly budget: Budget;
  /** Why a rerun would do better, though this run wrote every row. */
  shortfall: GeosluiceError | undefined;
  protected readonly writes: boolean = true;
  protected readonly options: LedgerOptions;
  readonly #context: RunContext;
  #journal: Journal | undefined;
  #opening: Promise<{ cache: LookupCache; scratch: Scratch }> | undefined;
  #cache: LookupCache | undefined;
  #keep: "all" | "earlier" | "none" = "all";
  #canCache = false;
  #cacheNeedsSameKey = false;

  constructor(options: LedgerOptions, context: RunContext) {
    this.options = options;
    this.#context = context;
    this.budget = new Budget(options.maxLookups);
  }

  get hasJournal(): boolean {
    return this.#journal !== undefined;
  }

  get isResuming(): boolean {
    return this.#journal?.earlierAnswers() !== undefined;
  }

  /** Locks this output, and journals beside it. */
  async openJournal(output: string, path: string): Promise<void> {
    if (!this.writes && !existsSync(path)) return;
    const { Journal } = await import("./journal.js");
    const journal = await Journal.open(output, path, { ttlMs: this.options.cacheTtl, readOnly: !this.writes });
    this.#journal = journal;
    this.#context.defer(() => journal.close(this.#keep));
    const earlier = journal.earlierAnswers();
    if (earlier) this.#context.log.info(describeResuming(path, earlier));
  }

  async wrap<Query, Answer>(
    ask: Ask<Query, Answer>,
    source: LookupSource<Query, Answer>,
  ): Promise<StoredSource<Query, Answer>> {
    if (source.unusable) throw source.unusable;
    if (source.free) return { ask };
    this.#canCache = true;
    const { cache, scratch } = await this.open();
    const pay = this.budget.limit(ask);
    const keysOf = keyMaker(source.name, source.settings);
    const accepts = source.accepts as Read["accepts"];
    return {
      peek: (query) => cache.peek({ source: source.name, keys: keysOf(source.identify(query)), accepts }),
      ask: (query) => {
        const first = keysOf(source.identify(query));
        this.#cacheNeedsSameKey ||= first.cache !== first.journal;
        // Without dedupe each repeat has a numbered key, so that resuming skips just those that were sent.
        const repeat = this.options.dedupe === false ? scratch.count(first.cache) : 1;
        const keys = repeat === 1 ? first : mapKeys(first, (key) => `${key}#${repeat}`);
        return cache.get<Answer>({ source: source.name, keys, accepts }, (failure) => {
          const stopReason = source.stopReason?.();
          if (stopReason) return Promise.reject(stopReason);
          const isSpared = failure && (failure.failedRuns ?? 0) > 1 && !this.budget.allowsRepeatedFailure();
          if (isSpared) return Promise.resolve({ outcome: failure, stats: NO_STATS });
          return pay(query, { failedBefore: failure?.kind === "fault" });
        });
      },
    };
  }

  /**
   * Journals work that never repeats within a run, such as a chunk of `map`. `toOutcome` says what to store: only a
   * lasting answer spares a later run the work.
   */
  async resumable<Value>(
    name: string,
    settings: Keys<unknown>,
    toOutcome: (value: Value) => FinalOutcome<Value>,
  ): Promise<Resumable<Value>> {
    if (!this.#journal) return (_, work) => work();
    const { cache } = await this.open();
    const keysOf = keyMaker(name, settings);
    return async (identify, work) => {
      let value: Value | undefined;
      const { outcome } = await cache.get<Value>({ source: name, keys: keysOf(identify()) }, async () => {
        value = await work();
        return { outcome: toOutcome(value), stats: NO_STATS };
      });
      return value ?? (outcome.kind === "answer" ? outcome.answer : work());
    };
  }

  /** Stores the finished look-ups now. */
  save(): Promise<void> | undefined {
    return this.#cache?.writes.flush();
  }

  /** Waits for the look-ups in flight, and stores them. */
  drain(): Promise<void> | undefined {
    return this.#cache?.drain();
  }

  /** The output is whole. The journal goes, unless a rerun or another job has use for it. Throws any shortfall. */
  finish({ needsRerun, answersGoStale }: Completion): void {
    if (this.shortfall) throw this.shortfall;
    if (needsRerun || this.#cache?.sawFault) return;
    this.#keep = this.#journal?.isOfThisJob(answersGoStale) ? "none" : "earlier";
  }

  /** Says what a rerun would find of this run's work, if there is something to say. */
  advice(hasStopped: boolean): string | undefined {
    if (!this.#cache) return undefined;
    const saved: Saved = {
      ...this.options,
      journal: this.#keep === "all" && this.#journal?.holdsAnswers ? this.#journal.path : undefined,
      hasOutputFile: this.#journal !== undefined,
      hasUnsaved: this.#cache.writes.hasUnsaved,
      canCache: this.#canCache,
      cacheNeedsSameKey: this.#cacheNeedsSameKey,
      lookups: this.#context.usage.lookups,
    };
    return describeSaved(saved, hasStopped);
  }

  protected open(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    this.#opening ??= this.#openTiers();
    return this.#opening;
  }

  async #openTiers(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    const { cache: path, cacheTtl = DEFAULT_TTL_MS } = this.options;
    const { defer, usage, stop } = this.#context;
    const { writes } = this;
    const journal = this.#journal;
    const isAnswer = (outcome: FinalOutcome<unknown>): boolean => outcome.kind === "answer" && isLasting(outcome);
    const { Scratch } = await import("./scratch.js");
    const tiers: Tier[] = [];
    if (journal) tiers.push({ store: journal, key: "journal", shouldStore: () => writes });
    if (journal?.v1Store) tiers.push({ store: journal.v1Store, key: "v1", shouldStore: () => false });
    if (path !== undefined && (writes || isUrl(path) || existsSync(path))) {
      const shared = await openCache(path);
      defer(() => shared.close());
      tiers.push({
        store: shared.store(cacheTtl),
        key: "cache",
        shouldStore: (outcome) => writes && isAnswer(outcome),
      });
    }
    const scratch = new Scratch();
    defer(() => scratch.close());
    // The scratch tier holds what no other surely keeps for the whole run: short-lived entries expire, and Redis may evict any.
    if (!writes || !journal) {
      const cached = writes && path !== undefined && !isUrl(path) && cacheTtl >= DEFAULT_TTL_MS;
      tiers.push({ store: scratch.store, key: "cache", shouldStore: (outcome) => !cached || !isAnswer(outcome) });
    }
    this.#cache = new LookupCache(tiers, usage, stop);
    return { cache: this.#cache, scratch };
  }
}

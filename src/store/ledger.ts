// All that keeps a run from paying twice. A look-up passes: key -> stored already? -> budget -> ask -> store.

import { existsSync } from "node:fs";
import type { RunContext } from "../flow/context.js";
import { type Ask, type FinalOutcome, isLasting, NO_STATS } from "../flow/outcome.js";
import type { Rate } from "../options/parsers.js";
import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { GeosluiceError } from "../util/errors.js";
import { describeRenewal, describeResuming, describeSaved, type Saved } from "./advice.js";
import { Budget } from "./budget.js";
import { DEFAULT_TTL_MS } from "./cache.js";
import type { Journal, OwnAnswers } from "./journal.js";
import { groupKey, type Keys, keyMaker, mapKeys } from "./keys.js";
import { LookupCache, type Read } from "./lookup-cache.js";
import { isUrl, openCache } from "./open-cache.js";
import { Scratch } from "./scratch.js";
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
export type Resumable<Value> = (
  identify: () => Keys & { group?: string },
  work: () => Promise<Value>,
  accepts?: (value: Value, isRenewed: boolean) => boolean,
) => Promise<Value>;

/** How a run ended that wrote its whole output. */
export interface Completion {
  /** The user will run the job again, and needs the answers then. */
  needsRerun: boolean;
  own: OwnAnswers;
}

export class Ledger {
  /** An engine's job puts its own here, before any source is wrapped. */
  budget: Budget;
  /** Why a rerun would do better, though this run wrote every row. */
  shortfall: GeosluiceError | undefined;
  /** The run has taken an answer from the journal. */
  isResuming = false;
  protected readonly writes: boolean = true;
  protected readonly options: LedgerOptions;
  readonly #context: RunContext;
  #journal: Journal | undefined;
  #opening: Promise<{ cache: LookupCache; scratch: Scratch }> | undefined;
  #cache: LookupCache | undefined;
  #done: { own: OwnAnswers; spare: number } | undefined;
  /** The sources that are paid for, with the keys of a query to each. */
  readonly #sources = new Map<string, (query: never) => Keys>();
  #hasEarlierAnswers = false;
  #hasSeenRenewal = false;
  #cacheNeedsSameKey = false;

  constructor(options: LedgerOptions, context: RunContext) {
    this.options = options;
    this.#context = context;
    this.budget = new Budget(options.maxLookups);
  }

  get hasJournal(): boolean {
    return this.#journal !== undefined;
  }

  /** Locks this output, and journals beside it, until `closeJournal`. */
  async openJournal(output: string, path: string, selection: string | undefined): Promise<void> {
    if (!this.writes && !existsSync(path)) return;
    const { Journal } = await import("./journal.js");
    const options = { ttlMs: this.options.cacheTtl, readOnly: !this.writes, selection };
    this.#journal = await Journal.open(output, path, options);
    this.#hasEarlierAnswers = this.#journal.holdsAnswers;
  }

  closeJournal(): void {
    this.#journal?.close(this.#done);
  }

  /** A row is done without a look-up, so an earlier answer to its query has served its job. */
  noteDone(queryOf: () => unknown): void {
    const query = this.#hasEarlierAnswers ? queryOf() : undefined;
    if (query === undefined) return;
    for (const keysOf of this.#sources.values()) {
      const { journal, v1 } = keysOf(query as never);
      for (const key of new Set([journal, v1])) this.#journal?.noteDone(key);
    }
  }

  /** The work that these groups of answers were for is done, whether it needed them again or not. */
  noteGroupsDone(groups: () => string[]): void {
    if (this.#journal?.hadGroups) for (const group of groups()) this.#journal.noteDone(groupKey(group));
  }

  async wrap<Query, Answer>(
    ask: Ask<Query, Answer>,
    source: LookupSource<Query, Answer>,
  ): Promise<StoredSource<Query, Answer>> {
    if (source.unusable) throw source.unusable;
    if (source.free) return { ask };
    const { cache, scratch } = await this.open();
    const pay = this.budget.limit(ask);
    const keysOf = keyMaker(source.name, source.settings);
    this.#sources.set(source.name, (query) => keysOf(source.identify(query)));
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
          const failedWith = failure?.kind === "answer" ? undefined : failure?.code;
          return pay(query, { failedBefore: failure?.kind === "fault", failedWith });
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
    return async (identify, work, accepts) => {
      let value: Value | undefined;
      const identity = identify();
      const keys = keysOf(identity);
      if (identity.group !== undefined) keys.journal = `${groupKey(identity.group)}#${keys.journal}`;
      const read = { source: name, keys, accepts: accepts as Read["accepts"] };
      const { outcome } = await cache.get<Value>(read, async () => {
        value = await work();
        return { outcome: toOutcome(value), stats: NO_STATS };
      });
      return (
        value ?? (outcome.kind === "answer" && accepts?.(outcome.answer, false) !== false ? outcome.answer : work())
      );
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
  finish({ needsRerun, own }: Completion): void {
    if (this.shortfall) throw this.shortfall;
    if (needsRerun || this.#cache?.sawFault) return;
    this.#done = { own, spare: this.#journal?.countSpare() ?? 0 };
  }

  /** Something failed after `finish`, so the job will be run again. */
  unfinish(): void {
    this.#done = undefined;
  }

  /** Says what a rerun would find of this run's work, if there is something to say. */
  advice(hasStopped: boolean): string | undefined {
    if (!this.#cache) return undefined;
    const saved: Saved = {
      ...this.options,
      journal: this.#journal?.holdsAnswers ? this.#journal.path : undefined,
      done: this.#done,
      hasOutputFile: this.#journal !== undefined,
      hasUnsaved: this.#cache.writes.hasUnsaved,
      canCache: this.#sources.size > 0,
      cacheNeedsSameKey: this.#cacheNeedsSameKey,
      lookups: this.#context.usage.lookups,
    };
    return describeSaved(saved, hasStopped);
  }

  protected open(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    this.#opening ??= this.#openTiers();
    return this.#opening;
  }

  #noteReuse(isRenewed: boolean): void {
    const journal = this.#journal as Journal;
    const { log } = this.#context;
    if (!this.isResuming) log.info(describeResuming(journal.path, journal.earlierAnswers([...this.#sources.keys()])));
    if (isRenewed && !this.#hasSeenRenewal) log.warn(describeRenewal(journal.path));
    this.isResuming = true;
    this.#hasSeenRenewal ||= isRenewed;
  }

  async #openTiers(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    const { cache: path, cacheTtl = DEFAULT_TTL_MS } = this.options;
    const { defer, usage, stop } = this.#context;
    const { writes } = this;
    const journal = this.#journal;
    const isAnswer = (outcome: FinalOutcome<unknown>): boolean => outcome.kind === "answer" && isLasting(outcome);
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
      tiers.push({ store: scratch, key: "cache", shouldStore: (outcome) => !cached || !isAnswer(outcome) });
    }
    this.#cache = new LookupCache(tiers, usage, { fail: stop, reuse: (isRenewed) => this.#noteReuse(isRenewed) });
    return { cache: this.#cache, scratch };
  }
}

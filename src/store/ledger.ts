// All that keeps a run from paying twice. A look-up passes: key -> stored already? -> budget -> ask -> store.

import { hash } from "node:crypto";
import { existsSync } from "node:fs";
import type { RunContext } from "../flow/context.js";
import { type Ask, NO_STATS } from "../flow/outcome.js";
import type { Rate } from "../options/parsers.js";
import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { lookupBudget } from "./budget.js";
import { DEFAULT_TTL_MS } from "./cache.js";
import type { Journal } from "./journal.js";
import { LookupCache, type Tier } from "./lookup-cache.js";
import { isUrl, openCache } from "./open-cache.js";
import type { Scratch } from "./scratch.js";

export type LedgerOptions = Partial<Pick<Settings<LookupCommand>, "cache" | "cacheTtl" | "dedupe" | "maxLookups">>;

/** A provider or an API, as the ledger sees it. */
export interface LookupSource<Query> {
  name: string;
  /** Everything but the query that changes an answer. It is part of stored keys, so it never changes its form. */
  settings: unknown;
  /** Equal for queries that have the same answer. Also a part of stored keys. */
  identify: (query: Query) => string;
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

/** Does `work`, unless an earlier run on this output finished the same. `identify` is called only with a journal. */
export type Resumable<Value> = (identify: () => string, work: () => Promise<Value>) => Promise<Value>;

function keyOf(settings: string, identity: string): string {
  return hash("sha256", `${settings}\n${identity}`, "base64url").slice(0, 22);
}

export class Ledger {
  protected readonly writes: boolean = true;
  protected readonly options: LedgerOptions;
  readonly #context: RunContext;
  readonly #budget: ReturnType<typeof lookupBudget>;
  #journal: Journal | undefined;
  #opening: Promise<{ cache: LookupCache; scratch: Scratch }> | undefined;
  #cache: LookupCache | undefined;
  #journalDone = false;
  /** Why a rerun would do better, though this run wrote every row. */
  shortfall: Error | undefined;

  constructor(options: LedgerOptions, context: RunContext) {
    this.options = options;
    this.#context = context;
    this.#budget = lookupBudget(options.maxLookups);
  }

  /** Locks this output, and journals beside it. Returns whether an earlier run left answers there. */
  async openJournal(output: string): Promise<boolean> {
    const { Journal, journalPath } = await import("./journal.js");
    if (!this.writes && !existsSync(journalPath(output))) return false;
    const journal = await Journal.open(output, Math.max(this.options.cacheTtl ?? 0, DEFAULT_TTL_MS));
    this.#journal = journal;
    this.#context.defer(() => journal.close(!this.#journalDone));
    return journal.resumed;
  }

  async wrap<Query, Answer>(ask: Ask<Query, Answer>, source: LookupSource<Query>): Promise<Ask<Query, Answer>> {
    if (source.unusable) throw source.unusable;
    if (source.free) return ask;
    const { cache, scratch } = await this.open();
    const pay = this.#budget(ask);
    const settings = JSON.stringify([source.name, source.settings]);
    return (query) => {
      const key = keyOf(settings, source.identify(query));
      // Without dedupe each repeat has a numbered key, so that resuming skips just those that were sent.
      const repeat = this.options.dedupe === false ? scratch.count(key) : 1;
      return cache.get(repeat === 1 ? key : `${key}#${repeat}`, source.name, () => {
        const stopReason = source.stopReason?.();
        return stopReason ? Promise.reject(stopReason) : pay(query);
      });
    };
  }

  /** Journals work that is not a look-up and never repeats within a run, such as a chunk of `map`. */
  async resumable<Value>(
    name: string,
    settings: unknown,
    isFinished: (value: Value) => boolean,
  ): Promise<Resumable<Value>> {
    if (!this.#journal) return (_, work) => work();
    const { cache } = await this.open();
    const fingerprint = JSON.stringify([name, settings]);
    return async (identify, work) => {
      let answer!: Value;
      const { outcome } = await cache.get<Value>(keyOf(fingerprint, identify()), name, async () => {
        answer = await work();
        return {
          outcome: isFinished(answer) ? { kind: "answer", answer } : { kind: "fault", reason: "" },
          stats: NO_STATS,
        };
      });
      return outcome.kind === "answer" ? outcome.answer : answer;
    };
  }

  save(): Promise<void> | undefined {
    return this.#cache?.save();
  }

  /** The output is whole. The journal goes, unless a rerun would have use for it. Throws any shortfall. */
  finish(wholeInput: boolean): void {
    if (this.shortfall) throw this.shortfall;
    const holdsMore = this.#journal?.resumed && !(wholeInput && this.#cache);
    this.#journalDone = !this.#cache?.sawFault && !holdsMore;
  }

  /** What a rerun would find. None if nothing was there to pay for. */
  advice(): string | undefined {
    if (!this.#cache) return undefined;
    if (!this.#journal && this.#cache.hasUnsaved)
      return "The last answers could not be saved, so a rerun pays for them again; with -o FILE it would not.";
    const kept = this.#journal?.path ?? (this.options.cache === undefined ? undefined : "the cache");
    if (kept) return `Finished work is saved in ${kept}; run the same command to go on.`;
    return "Nothing was saved, so a rerun pays again; with -o FILE or --cache it would not.";
  }

  protected open(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    this.#opening ??= this.#openTiers();
    return this.#opening;
  }

  async #openTiers(): Promise<{ cache: LookupCache; scratch: Scratch }> {
    const { cache: path, cacheTtl = DEFAULT_TTL_MS } = this.options;
    const { defer, usage, stop } = this.#context;
    const { writes } = this;
    const { Scratch } = await import("./scratch.js");
    const tiers: Tier[] = [];
    if (this.#journal)
      tiers.push({ store: this.#journal.store, shouldStore: ({ kind }) => writes && kind !== "fault" });
    if (path !== undefined && (writes || isUrl(path) || existsSync(path))) {
      const shared = await openCache(path);
      defer(() => shared.close());
      tiers.push({ store: shared.store(cacheTtl), shouldStore: ({ kind }) => writes && kind === "answer" });
    }
    const scratch = new Scratch();
    defer(() => scratch.close());
    // The scratch tier holds what no other surely keeps for the whole run: short-lived entries expire, and Redis may evict any.
    const journalled = writes && this.#journal !== undefined;
    const cached = writes && path !== undefined && !isUrl(path) && cacheTtl >= DEFAULT_TTL_MS;
    tiers.push({
      store: scratch.store,
      shouldStore: ({ kind }) => (journalled ? kind === "fault" : !cached || kind !== "answer"),
    });
    const cache = new LookupCache(tiers, usage, stop);
    defer(() => cache.save());
    this.#cache = cache;
    return { cache, scratch };
  }
}

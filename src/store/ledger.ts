// All that keeps a run from paying twice, stacked: key -> known already? -> budget -> ask -> shelves.
import { hash } from "node:crypto";
import { existsSync } from "node:fs";
import { DEFAULTS } from "../options/defaults.js";
import type { Rate } from "../flow/pacing/ceiling.js";
import { type Ask, NO_EFFORT, type Usage } from "../flow/outcome.js";
import { budget } from "./budget.js";
import { isUrl, openCache } from "./cache.js";
import { DryRun } from "./dry-run.js";
import type { Journal } from "./journal.js";
import { Memory, type Shelf } from "./lookup-cache.js";
import type { Scratch } from "./scratch.js";

export interface LedgerOptions {
  cache?: string;
  cacheTtl?: number;
  /** False sends equal queries again. */
  dedupe?: boolean;
  maxLookups?: number;
  dryRun?: boolean;
}

/** What the ledger must know of whoever is asked. */
export interface Subject<Query> {
  name: string;
  /** Everything but the query that changes an answer. It is part of stored keys, so it never changes its form. */
  settings: unknown;
  /** Equal for queries that have the same answer. Also a part of stored keys. */
  identify: (query: Query) => string;
  show: (query: Query) => string;
  rates: readonly Rate[];
  /** It is quicker to ask than to remember, and costs nothing. */
  free?: boolean;
  /** It gets only queries that another subject has met. */
  fallback?: boolean;
  /** Why it can no longer be asked. What it answered before still holds. */
  gone?: () => Error | undefined;
}

export type Payer = <Query, Answer>(ask: Ask<Query, Answer>, subject: Subject<Query>) => Ask<Query, Answer>;

interface Host {
  usage: Usage;
  defer: (cleanUp: () => unknown) => void;
  stop: (reason: unknown) => void;
}

/** Does `work`, unless an earlier run on this output finished the same. `identify` is called only with a journal. */
export type Resumable<Value> = (identify: () => string, work: () => Promise<Value>) => Promise<Value>;

function keyOf(settings: string, identity: string): string {
  return hash("sha256", `${settings}\n${identity}`, "base64url").slice(0, 22);
}

export class Ledger {
  readonly dryRun: DryRun | undefined;
  readonly #options: LedgerOptions;
  readonly #host: Host;
  readonly #pay: Payer;
  #journal: Journal | undefined;
  #opening: Promise<{ memory: Memory; scratch: Scratch }> | undefined;
  #memory: Memory | undefined;
  #journalDone = false;
  /** Why a rerun would do better, though this run wrote every row. */
  shortfall: Error | undefined;

  constructor(options: LedgerOptions, host: Host) {
    this.#options = options;
    this.#host = host;
    this.dryRun = options.dryRun ? new DryRun() : undefined;
    this.#pay = this.dryRun?.payer ?? budget(options.maxLookups);
  }

  /** Locks this output, and journals beside it. Returns whether an earlier run left answers there. */
  async journal(output: string): Promise<boolean> {
    const { Journal, journalPath } = await import("./journal.js");
    if (this.dryRun && !existsSync(journalPath(output))) return false;
    const journal = await Journal.open(output, Math.max(this.#options.cacheTtl ?? 0, DEFAULTS.cacheTtl));
    this.#journal = journal;
    this.#host.defer(() => journal.close(!this.#journalDone));
    return journal.resumed;
  }

  async guard<Query, Answer>(ask: Ask<Query, Answer>, subject: Subject<Query>): Promise<Ask<Query, Answer>> {
    const { dryRun } = this;
    if (subject.free && !dryRun) return ask;
    this.#opening ??= this.#open();
    const { memory, scratch } = await this.#opening;
    const pay = this.#pay(ask, subject);
    const settings = JSON.stringify([subject.name, subject.settings]);
    const dedupes = this.#options.dedupe !== false;
    return (query) => {
      const key = keyOf(settings, subject.identify(query));
      const turn = dedupes && !dryRun ? 1 : scratch.count(key);
      if (turn === 1 || !dedupes) dryRun?.meet(subject.fallback ? undefined : () => subject.show(query));
      // Without dedupe each repeat is a query of its own, known by its turn, so that resuming skips just those that were sent.
      return memory.once(dedupes || turn === 1 ? key : `${key}#${turn}`, subject.name, () => {
        const gone = subject.gone?.();
        return gone ? Promise.reject(gone) : pay(query);
      });
    };
  }

  /** For work that is no look-up and never repeats within a run. */
  async resumable<Value>(
    name: string,
    settings: unknown,
    isFinished: (value: Value) => boolean,
  ): Promise<Resumable<Value>> {
    if (!this.#journal) return (_, work) => work();
    this.#opening ??= this.#open();
    const { memory } = await this.#opening;
    const fingerprint = JSON.stringify([name, settings]);
    return async (identify, work) => {
      let answer!: Value;
      const { verdict } = await memory.once<Value>(keyOf(fingerprint, identify()), name, async () => {
        answer = await work();
        return {
          verdict: isFinished(answer) ? { kind: "answer", answer } : { kind: "fault", reason: "" },
          effort: NO_EFFORT,
        };
      });
      return verdict.kind === "answer" ? verdict.answer : answer;
    };
  }

  save(): Promise<void> | undefined {
    return this.#memory?.save();
  }

  /** The output is whole. The journal goes, unless a rerun would have use for it. Throws any shortfall. */
  finish(wholeInput: boolean): void {
    if (this.shortfall) throw this.shortfall;
    const holdsMore = this.#journal?.resumed && !(wholeInput && this.#memory);
    this.#journalDone = !this.#memory?.sawFault && !holdsMore;
  }

  /** What a rerun would find. None if nothing was there to pay for. */
  advice(): string | undefined {
    if (!this.#memory || this.dryRun) return undefined;
    if (!this.#journal && this.#memory.hasUnsaved)
      return "The last answers could not be saved, so a rerun pays for them again; with -o FILE it would not.";
    const kept = this.#journal?.path ?? (this.#options.cache === undefined ? undefined : "the cache");
    if (kept) return `Finished work is saved in ${kept}; run the same command to go on.`;
    return "Nothing was saved, so a rerun pays again; with -o FILE or --cache it would not.";
  }

  async #open(): Promise<{ memory: Memory; scratch: Scratch }> {
    const { cache: path, cacheTtl = DEFAULTS.cacheTtl } = this.#options;
    const { defer, usage, stop } = this.#host;
    const { Scratch } = await import("./scratch.js");
    const shelves: Shelf[] = [];
    const writes = !this.dryRun;
    if (this.#journal) shelves.push({ store: this.#journal.store, keeps: ({ kind }) => writes && kind !== "fault" });
    if (path !== undefined && (writes || isUrl(path) || existsSync(path))) {
      const cache = await openCache(path);
      defer(() => cache.close());
      shelves.push({ store: cache.store(cacheTtl), keeps: ({ kind }) => writes && kind === "answer" });
    }
    const scratch = new Scratch();
    defer(() => scratch.close());
    // A cache alone would not do for long: its entries may expire, or be cleared, in mid-run. Redis may evict any.
    const journalled = writes && this.#journal !== undefined;
    const cached = writes && path !== undefined && !isUrl(path) && cacheTtl >= DEFAULTS.cacheTtl;
    shelves.push({
      store: scratch.store,
      keeps: ({ kind }) => (journalled ? kind === "fault" : !cached || kind !== "answer"),
    });
    const memory = new Memory(shelves, usage, stop);
    defer(() => memory.save());
    this.#memory = memory;
    return { memory, scratch };
  }
}

// Read-through cache over the journal, the cache and the scratch store. Concurrent look-ups of one key share a request.
import { type CallResult, type FinalOutcome, NO_STATS, type Usage } from "../flow/outcome.js";
import type { Entry, Store } from "./store.js";
import { decodeOutcome, encodeOutcome } from "./value.js";

export interface Tier {
  store: Store;
  shouldStore: (outcome: FinalOutcome<unknown>) => boolean;
}

interface PendingRead {
  key: string;
  resolve: (value: string | undefined) => void;
  reject: (error: unknown) => void;
}

/** Well within the quarter of a second that a crash may cost. */
const SAVE_AFTER_MS = 100;
const MAX_UNSAVED = 1000;

export class LookupCache {
  readonly #tiers: Tier[];
  readonly #usage: Usage;
  readonly #fail: (error: unknown) => void;
  /** What is on its way, or back but not yet on a shelf. */
  readonly #inFlight = new Map<string, Promise<CallResult<unknown>>>();
  readonly #saving = new Set<Promise<void>>();
  #reads: PendingRead[] = [];
  #unsaved: { entry: Entry; outcome: FinalOutcome<unknown> }[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** Some query ended in a fault, so it is worth asking again. */
  sawFault = false;

  /** `fail` hears of a shelf that cannot be written, since paying on would then be paying twice. */
  constructor(tiers: Tier[], usage: Usage, fail: (error: unknown) => void) {
    this.#tiers = tiers;
    this.#usage = usage;
    this.#fail = fail;
  }

  get<Answer>(key: string, source: string, ask: () => Promise<CallResult<Answer>>): Promise<CallResult<Answer>> {
    const open = this.#inFlight.get(key) as Promise<CallResult<Answer>> | undefined;
    if (open) return open.then(({ outcome }) => this.#hit(outcome));
    const result = this.#readOrAsk(key, source, ask);
    this.#inFlight.set(key, result);
    return result;
  }

  get hasUnsaved(): boolean {
    return this.#unsaved.length > 0;
  }

  /** Shelves that are files are written before this returns its promise, which also waits for earlier saves. */
  async save(): Promise<void> {
    const saving: Promise<void> = this.#write().finally(() => this.#saving.delete(saving));
    await Promise.all(this.#saving.add(saving));
  }

  async #write(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const unsaved = this.#unsaved;
    this.#unsaved = [];
    const writes = this.#tiers.map(async ({ store, shouldStore }) => {
      const entries = unsaved.filter(({ outcome }) => shouldStore(outcome)).map(({ entry }) => entry);
      if (entries.length > 0) await store.put(entries);
    });
    await Promise.all(writes).catch((error) => {
      // There may be room again by the time that the run ends.
      this.#unsaved.unshift(...unsaved);
      throw error;
    });
    for (const { entry } of unsaved) this.#inFlight.delete(entry.key);
  }

  async #readOrAsk<Answer>(
    key: string,
    source: string,
    ask: () => Promise<CallResult<Answer>>,
  ): Promise<CallResult<Answer>> {
    const value = await this.#read(key);
    if (value !== undefined) {
      this.#inFlight.delete(key);
      return this.#hit(decodeOutcome(value));
    }
    let result: CallResult<Answer>;
    try {
      result = await ask();
    } catch (error) {
      this.#inFlight.delete(key);
      throw error;
    }
    const { outcome } = result;
    this.sawFault ||= outcome.kind === "fault";
    const count = this.#unsaved.push({ entry: { key, source, value: encodeOutcome(outcome) }, outcome });
    if (count >= MAX_UNSAVED) this.save().catch(this.#fail);
    else this.#timer ??= setTimeout(() => this.save().catch(this.#fail), SAVE_AFTER_MS);
    return result;
  }

  #hit<Answer>(outcome: FinalOutcome<Answer>): CallResult<Answer> {
    this.#usage.cache_hits++;
    return { outcome, stats: CACHED };
  }

  /** The questions of one bundle go to the shelves together, and are answered in their order. */
  #read(key: string): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#reads.push({ key, resolve, reject }) === 1) queueMicrotask(() => void this.#readBatch());
    });
  }

  async #readBatch(): Promise<void> {
    const reads = this.#reads;
    this.#reads = [];
    const found = new Map<string, string>();
    try {
      for (const { store } of this.#tiers) {
        const keys = reads.map(({ key }) => key).filter((key) => !found.has(key));
        const values = keys.length > 0 ? await store.get(keys) : [];
        for (const [index, value] of values.entries()) if (value !== undefined) found.set(keys[index] as string, value);
      }
      for (const { key, resolve } of reads) resolve(found.get(key));
    } catch (error) {
      this.#fail(error);
      for (const { reject } of reads) reject(error);
    }
  }
}

const CACHED = { ...NO_STATS, cached: true };

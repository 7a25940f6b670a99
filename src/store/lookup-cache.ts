// Read-through cache over the journal, the cache and the scratch store. Concurrent look-ups of one key share a request.
import { type CallResult, type FinalOutcome, NO_STATS, type Usage } from "../flow/outcome.js";
import type { Store, StoreEntry } from "./store.js";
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

/** The manual promises that a crash costs at most a quarter of a second of answers. */
const SAVE_AFTER_MS = 100;
const MAX_UNSAVED = 1000;

export class LookupCache {
  readonly #tiers: Tier[];
  readonly #usage: Usage;
  readonly #fail: (error: unknown) => void;
  /** Look-ups that are in flight, or finished but not yet stored. */
  readonly #inFlight = new Map<string, Promise<CallResult<unknown>>>();
  readonly #saving = new Set<Promise<void>>();
  #reads: PendingRead[] = [];
  #unsaved: { entry: StoreEntry; outcome: FinalOutcome<unknown> }[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** Some query ended in a fault, so it is worth asking again. */
  sawFault = false;

  /** `fail` is called when a tier cannot be read or written, since going on would mean paying twice. */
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

  /** File tiers are written synchronously, before this returns. The promise also waits for earlier saves. */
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
      // The entries are kept for the next save, since the disk may have room by then.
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

  /** Reads from one tick go to the tiers as one batch, and resolve in their order. */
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

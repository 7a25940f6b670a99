// Read-through cache over the journal, the cache and the scratch store. Concurrent look-ups of one key share a request.
import { setImmediate as nextTurn } from "node:timers/promises";
import { type CallResult, type FinalOutcome, isLasting, NO_STATS, type Usage } from "../flow/outcome.js";
import { decodeOutcome } from "./value.js";
import { type Lookup, type Tier, WriteBuffer } from "./write-buffer.js";

/** Makes the look-up. `failure` is how it ended in the last run, if it failed there. */
export type Pay<Answer> = (failure: FinalOutcome<Answer> | undefined) => Promise<CallResult<Answer>>;

export interface Read extends Lookup {
  /** A stored answer that this refuses counts as missing. It `isRenewed` if it was given under other credentials. */
  accepts?: (answer: unknown, isRenewed: boolean) => boolean;
}

export interface LookupEvents {
  /** A tier cannot be read or written, so going on would mean paying twice. */
  fail: (error: unknown) => void;
  /** An earlier run's answer is taken from the journal. */
  reuse: (isRenewed: boolean) => void;
}

/** Where the journal's key leaves credentials out, the start of the cache's key shows whether they have changed. */
type StoredOutcome = FinalOutcome<unknown> & { askedAs?: string };

function askedAs({ keys }: Lookup): string | undefined {
  return keys.cache === keys.journal ? undefined : keys.cache.slice(0, 4);
}

interface Found {
  outcome?: FinalOutcome<unknown>;
  failure?: FinalOutcome<unknown>;
}

interface PendingRead extends Read, Found {
  resolve: (found: Found) => void;
  reject: (error: unknown) => void;
}

const CACHED = { ...NO_STATS, cached: true };
const FORGOTTEN_PER_MAP = 64;

export class LookupCache {
  readonly writes: WriteBuffer;
  readonly #tiers: Tier[];
  readonly #usage: Usage;
  readonly #events: LookupEvents;
  /** Look-ups that are in flight, or finished but not yet stored. */
  #inFlight = new Map<string, Promise<CallResult<unknown>>>();
  #forgotten = 0;
  #reads: PendingRead[] = [];
  /** Some query ended in a fault, so it is worth asking again. */
  sawFault = false;

  constructor(tiers: Tier[], usage: Usage, events: LookupEvents) {
    this.#tiers = tiers;
    this.#usage = usage;
    this.#events = events;
    this.writes = new WriteBuffer(tiers, ({ cache }) => this.#forget(cache), events.fail);
  }

  get<Answer>(lookup: Read, pay: Pay<Answer>): Promise<CallResult<Answer>> {
    const open = this.#inFlight.get(lookup.keys.cache) as Promise<CallResult<Answer>> | undefined;
    if (open) return open.then(({ outcome }) => this.#hit(outcome));
    const result = this.#readOrPay(lookup, pay);
    this.#inFlight.set(lookup.keys.cache, result);
    return result;
  }

  /** The stored outcome, if there is one. It costs nothing and is not counted as a hit. */
  async peek<Answer>(lookup: Read): Promise<FinalOutcome<Answer> | undefined> {
    return (await this.#read(lookup)).outcome as FinalOutcome<Answer> | undefined;
  }

  /** Waits for the look-ups in flight, which are paid for even if no row wants them any more, and stores them. */
  async drain(): Promise<void> {
    await Promise.allSettled(this.#inFlight.values());
    await this.writes.flush();
  }

  async #readOrPay<Answer>(lookup: Read, pay: Pay<Answer>): Promise<CallResult<Answer>> {
    const { outcome: known, failure } = await this.#read(lookup);
    if (known) {
      this.#forget(lookup.keys.cache);
      return this.#hit(known as FinalOutcome<Answer>);
    }
    let result: CallResult<Answer>;
    try {
      result = await pay(failure as FinalOutcome<Answer> | undefined);
    } catch (error) {
      this.#forget(lookup.keys.cache);
      throw error;
    }
    const { outcome } = result;
    this.sawFault ||= outcome.kind === "fault";
    const note = isLasting(outcome) ? { askedAs: askedAs(lookup) } : { failedRuns: (failure?.failedRuns ?? 0) + 1 };
    // A spread that gains a member gets a new hidden class each time, which slows all the code that reads it.
    this.writes.add(lookup, Object.assign({}, outcome, note));
    return result;
  }

  /**
   * A map's outgrown table points to its next one. Once one of them is old, V8 therefore keeps all the later ones, and
   * the replies in them, until a full collection. A fresh map now and then breaks that chain.
   */
  #forget(key: string): void {
    this.#inFlight.delete(key);
    if (++this.#forgotten < this.#inFlight.size + FORGOTTEN_PER_MAP) return;
    [this.#inFlight, this.#forgotten] = [new Map(this.#inFlight), 0];
  }

  #hit<Answer>(outcome: FinalOutcome<Answer>): CallResult<Answer> {
    this.#usage.cache_hits++;
    return { outcome, stats: CACHED };
  }

  /** Reads from one tick go to the tiers as one batch, and resolve in their order. */
  #read({ source, keys, accepts }: Read): Promise<Found> {
    return new Promise((resolve, reject) => {
      if (this.#reads.push({ source, keys, accepts, resolve, reject }) === 1)
        queueMicrotask(() => void this.#readBatch());
    });
  }

  async #readBatch(): Promise<void> {
    const reads = this.#reads;
    this.#reads = [];
    try {
      for (;;) {
        let count = reads.length;
        for (const tier of this.#tiers) count = await this.#readTier(tier, reads.slice(0, count));
        for (const read of reads.splice(0, count)) read.resolve(read);
        if (reads.length === 0) return;
        // The rows use these large values, and let go of them, before more are read.
        await nextTurn();
      }
    } catch (error) {
      this.#events.fail(error);
      for (const { reject } of reads) reject(error);
    }
  }

  /** Returns how many of the first reads the tier has dealt with. */
  async #readTier(tier: Tier, reads: PendingRead[]): Promise<number> {
    const open = reads.filter(({ outcome }) => !outcome);
    const values = open.length > 0 ? await tier.store.get(open.map(({ keys }) => keys[tier.key])) : [];
    for (const [index, stored] of values.entries()) {
      if (!stored) continue;
      const read = open[index] as PendingRead;
      const { value, earlier } = stored;
      const outcome: StoredOutcome = decodeOutcome(value);
      const isRenewed = outcome.askedAs !== undefined && outcome.askedAs !== askedAs(read);
      if (outcome.kind === "answer" && read.accepts?.(outcome.answer, isRenewed) === false) continue;
      if (earlier && !isLasting(outcome)) {
        read.failure = outcome;
        continue;
      }
      read.outcome = outcome;
      if (!earlier?.use()) continue;
      this.#events.reuse(isRenewed);
      this.writes.add(read, outcome, { from: tier, storedAt: earlier.storedAt });
    }
    const unread = open[values.length];
    return unread ? reads.indexOf(unread) : reads.length;
  }
}

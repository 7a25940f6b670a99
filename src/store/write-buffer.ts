// Gathers finished look-ups, and writes them to the stores in batches.
import { type FinalOutcome, isLasting } from "../flow/outcome.js";
import type { Keys } from "./keys.js";
import { FAILED_SOURCE, MAX_TRANSFER_BYTES, type Store, type StoreEntry } from "./store.js";
import { encodeOutcome } from "./value.js";

/** A store, with the key that it goes by and the outcomes that it keeps. */
export interface Tier {
  store: Store;
  key: keyof Keys;
  shouldStore: (outcome: FinalOutcome<unknown>) => boolean;
}

export interface Lookup {
  source: string;
  keys: Keys;
}

interface PendingWrite extends Lookup, Omit<StoreEntry, "key"> {
  /** The tiers that do not have it yet. */
  tiers: Tier[];
}

/** The manual promises that a crash costs at most a quarter of a second of answers. */
const FLUSH_AFTER_MS = 100;
const USUAL_BATCH_SIZE = 1000;

export class WriteBuffer {
  readonly #tiers: Tier[];
  readonly #onStored: (keys: Keys) => void;
  readonly #fail: (error: unknown) => void;
  readonly #batchSize: number;
  readonly #flushing = new Set<Promise<void>>();
  #pending: PendingWrite[] = [];
  #size = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(tiers: Tier[], onStored: (keys: Keys) => void, fail: (error: unknown) => void) {
    this.#tiers = tiers;
    this.#onStored = onStored;
    this.#fail = fail;
    this.#batchSize = Math.max(...tiers.map(({ store }) => store.batchSize ?? USUAL_BATCH_SIZE));
  }

  /** Some paid outcome is in no store at all. */
  get hasUnsaved(): boolean {
    return this.#pending.some(
      ({ storedAt, tiers }) => storedAt === undefined && tiers.includes(this.#tiers[0] as Tier),
    );
  }

  /** A `copy` was read from one tier, and goes to the others. */
  add({ source, keys }: Lookup, outcome: FinalOutcome<unknown>, copy?: { from: Tier; storedAt: number }): void {
    const tiers = this.#tiers.filter((tier) => tier !== copy?.from && tier.shouldStore(outcome));
    if (copy && tiers.length === 0) return;
    const value = encodeOutcome(outcome);
    const write = { source: isLasting(outcome) ? source : FAILED_SOURCE, keys, value, storedAt: copy?.storedAt, tiers };
    this.#size += value.length;
    if (this.#pending.push(write) >= this.#batchSize || this.#size >= MAX_TRANSFER_BYTES)
      this.flush().catch(this.#fail);
    else this.#timer ??= setTimeout(() => this.flush().catch(this.#fail), FLUSH_AFTER_MS);
  }

  /** File tiers are written synchronously, before this returns. The promise also waits for earlier flushes. */
  async flush(): Promise<void> {
    const flushing: Promise<void> = this.#write().finally(() => this.#flushing.delete(flushing));
    await Promise.all(this.#flushing.add(flushing));
  }

  async #write(): Promise<void> {
    clearTimeout(this.#timer);
    const writes = this.#pending;
    [this.#pending, this.#size, this.#timer] = [[], 0, undefined];
    const results = await Promise.allSettled(
      this.#tiers.map(async (tier) => {
        const own = writes.filter(({ tiers }) => tiers.includes(tier));
        if (own.length === 0) return;
        await tier.store.put(
          own.map(({ keys, source, value, storedAt }) => ({ key: keys[tier.key], source, value, storedAt })),
        );
        for (const write of own) write.tiers = write.tiers.filter((other) => other !== tier);
      }),
    );
    const failure = results.find((result) => result.status === "rejected");
    if (failure) {
      // The entries are kept for the next flush, since the disk may have room by then.
      this.#pending = writes.concat(this.#pending);
      throw failure.reason;
    }
    for (const { keys, storedAt } of writes) if (storedAt === undefined) this.#onStored(keys);
  }
}

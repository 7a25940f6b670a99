// Outcomes by key. The journal, the cache and a run's scratch space all implement this interface.
import { MiB } from "../util/limits.js";

export interface StoreEntry {
  key: string;
  /** The provider or host that answered, for `cache stats`. */
  source: string;
  /** The outcome, as `encodeOutcome` writes it. */
  value: string;
  /** Set on a copy from another store. A copy keeps its age, and never replaces a newer entry. */
  storedAt?: number;
}

/** The `source` of an entry that only remembers a failure. */
export const FAILED_SOURCE = "(failed)";

export interface StoredValue {
  value: string;
  /** Set by the journal on an entry from an earlier run. */
  earlier?: {
    storedAt: number;
    /** Notes that this run needs the entry, and returns whether that is news. */
    use: () => boolean;
  };
}

/** One read or write moves about this much, so that large replies keep memory bounded. */
export const MAX_TRANSFER_BYTES = 16 * MiB;

export interface Store {
  /** Set where a write is so cheap that it need not wait for more entries than this. */
  readonly batchSize?: number;
  /**
   * The values in the order of the keys, with none for a key that is unknown or too old. Once they fill
   * `MAX_TRANSFER_BYTES` the list ends early, and the caller asks again for the other keys.
   */
  get: (keys: string[]) => (StoredValue | undefined)[] | Promise<(StoredValue | undefined)[]>;
  /** All or none. Once this is done, the entries outlive the process. */
  put: (entries: StoreEntry[]) => void | Promise<void>;
}

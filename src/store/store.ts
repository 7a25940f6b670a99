// Outcomes by key. The journal, the cache and a run's scratch space all implement this interface.

export interface StoreEntry {
  key: string;
  /** The provider or host that answered, for `cache stats`. */
  source: string;
  /** The outcome, as `encodeOutcome` writes it. */
  value: string;
}

export interface Store {
  /** The values, in the order of the keys; none for a key that is unknown or too old. */
  get: (keys: string[]) => (string | undefined)[] | Promise<(string | undefined)[]>;
  /** All or none. Once this is done, the entries outlive the process. */
  put: (entries: StoreEntry[]) => void | Promise<void>;
}

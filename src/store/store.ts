// Verdicts by key. The journal, the cache and a run's scratch space all fill this one interface.

export interface Entry {
  key: string;
  /** Who was asked, for statistics. */
  source: string;
  /** The verdict, as JSON. */
  value: string;
}

export interface Store {
  /** The values, in the order of the keys; none for a key that is unknown or too old. */
  get: (keys: string[]) => (string | undefined)[] | Promise<(string | undefined)[]>;
  /** All or none. Once this is done, the entries outlive the process. */
  put: (entries: Entry[]) => void | Promise<void>;
}

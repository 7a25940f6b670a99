/** A map of bounded size. When it is full, it evicts the half with the lowest scores. Ties evict the older entry. */
export class TopK<Entry> {
  readonly #entries = new Map<string, Entry>();
  readonly #capacity: number;
  readonly #score: (entry: Entry) => number;
  /** After an eviction, counts may be too low. */
  hasEvicted = false;

  constructor(capacity: number, score: (entry: Entry) => number) {
    this.#capacity = capacity;
    this.#score = score;
  }

  getOrAdd(key: string, create: () => Entry): Entry {
    const known = this.#entries.get(key);
    if (known) return known;
    if (this.#entries.size >= this.#capacity) {
      const lowestFirst = [...this.#entries].sort((a, b) => this.#score(a[1]) - this.#score(b[1]));
      for (const [evicted] of lowestFirst.slice(0, this.#capacity / 2)) this.#entries.delete(evicted);
      this.hasEvicted = true;
    }
    const entry = create();
    this.#entries.set(key, entry);
    return entry;
  }

  /** Returns the entries, the highest score first. */
  ranked(): Entry[] {
    return [...this.#entries.values()].sort((a, b) => this.#score(b) - this.#score(a));
  }
}

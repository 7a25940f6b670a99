/** A map of bounded size. When it is full, it forgets its lighter half, and of equals the older. */
export class Leaders<Entry> {
  readonly #entries = new Map<string, Entry>();
  readonly #capacity: number;
  readonly #weigh: (entry: Entry) => number;
  /** Whether it has forgotten any, so that counts may be too low. */
  lossy = false;

  constructor(capacity: number, weigh: (entry: Entry) => number) {
    this.#capacity = capacity;
    this.#weigh = weigh;
  }

  entry(key: string, make: () => Entry): Entry {
    const known = this.#entries.get(key);
    if (known) return known;
    if (this.#entries.size >= this.#capacity) {
      const lightestFirst = [...this.#entries].sort((a, b) => this.#weigh(a[1]) - this.#weigh(b[1]));
      for (const [light] of lightestFirst.slice(0, this.#capacity / 2)) this.#entries.delete(light);
      this.lossy = true;
    }
    const made = make();
    this.#entries.set(key, made);
    return made;
  }

  heaviestFirst(): Entry[] {
    return [...this.#entries.values()].sort((a, b) => this.#weigh(b) - this.#weigh(a));
  }
}

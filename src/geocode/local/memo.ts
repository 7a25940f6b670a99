// Remembers what was read from an index, within a bound on memory.

export class Memo<Key, Value> {
  readonly #capacity: number;
  readonly #weigh: (value: Value) => number;
  /** Entries that are not used again before `#recent` fills a second time are forgotten. */
  #recent = new Map<Key, Value>();
  #older = new Map<Key, Value>();
  #weight = 0;

  constructor(capacity: number, weigh: (value: Value) => number) {
    this.#capacity = capacity;
    this.#weigh = weigh;
  }

  get(key: Key, make: () => Value): Value {
    const known = this.#recent.get(key);
    if (known !== undefined) return known;
    const value = this.#older.get(key) ?? make();
    if (this.#weight > this.#capacity / 2) [this.#older, this.#recent, this.#weight] = [this.#recent, new Map(), 0];
    this.#weight += 1 + this.#weigh(value);
    this.#recent.set(key, value);
    return value;
  }
}

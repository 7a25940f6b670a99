// A run's temporary store. Records are appended to a file, each as the length of its key, the key and the value.
import { HashIndex } from "./hash-index.js";
import { hashOf } from "./key-filter.js";
import { MAX_TRANSFER_BYTES, type Store, type StoredValue, type StoreEntry } from "./store.js";
import { TempFile } from "./temp-file.js";

const KEY_LENGTH_BYTES = 4;
/** A count has a fixed width, so that it can be changed in place. */
const COUNT_DIGITS = 15;

export class Scratch implements Store {
  /** Answers that are written soon leave memory in a minor collection, and need no major one. */
  readonly batchSize = 128;
  readonly #file = new TempFile();
  readonly #index: HashIndex;
  #size = 0;

  constructor() {
    try {
      this.#index = new HashIndex();
    } catch (error) {
      this.#file.close();
      throw error;
    }
  }

  get(keys: string[]): (StoredValue | undefined)[] {
    const values: (StoredValue | undefined)[] = [];
    let size = 0;
    for (const key of keys) {
      const found = this.#find(key);
      values.push(found);
      size += found?.value.length ?? 0;
      if (size >= MAX_TRANSFER_BYTES) break;
    }
    return values;
  }

  put(entries: StoreEntry[]): void {
    // A copy is from an earlier run, so whatever is here already is as new.
    this.#append(entries.filter(({ key, storedAt }) => storedAt === undefined || !this.#find(key)));
  }

  /** How often this name has been counted, this time included. */
  count(name: string): number {
    // The key of an answer has no space.
    const key = `count ${name}`;
    const found = this.#find(key);
    const count = Number(found?.value ?? 0) + 1;
    const value = String(count).padStart(COUNT_DIGITS);
    if (found) this.#file.write(found.position, Buffer.from(value));
    else this.#append([{ key, value }]);
    return count;
  }

  close(): void {
    this.#index.close();
    this.#file.close();
  }

  /** The latest value of a key, and where it starts. */
  #find(key: string): { value: string; position: number } | undefined {
    return this.#index.find(hashOf(key), ({ position, length }) => {
      const record = this.#file.read(position, length);
      const keyEnd = KEY_LENGTH_BYTES + record.readUInt32LE(0);
      if (!record.subarray(KEY_LENGTH_BYTES, keyEnd).equals(Buffer.from(key))) return undefined;
      return { value: record.toString("utf8", keyEnd), position: position + keyEnd };
    });
  }

  #append(entries: Pick<StoreEntry, "key" | "value">[]): void {
    const bytes = Buffer.allocUnsafe(
      entries.reduce(
        (sum, { key, value }) => sum + KEY_LENGTH_BYTES + Buffer.byteLength(key) + Buffer.byteLength(value),
        0,
      ),
    );
    let at = 0;
    const links = entries.map(({ key, value }) => {
      const from = at;
      const keyLength = bytes.write(key, from + KEY_LENGTH_BYTES);
      at = bytes.writeUInt32LE(keyLength, from) + keyLength;
      at += bytes.write(value, at);
      return { hash: hashOf(key), position: this.#size + from, length: at - from };
    });
    this.#file.write(this.#size, bytes);
    this.#index.add(links);
    this.#size += bytes.length;
  }
}

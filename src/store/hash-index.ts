// Finds where a key's records may be, in a fixed amount of memory. It is a hash table whose chains are in a temporary file:
// each link is appended, and points to the one before it in its bucket.
import { KeyFilter } from "./key-filter.js";
import { TempFile } from "./temp-file.js";

/** A record's place in another file. */
export interface Link {
  hash: number;
  position: number;
  length: number;
}

/** 4 MiB. A chain gains a link for each million keys. */
const BUCKETS = 1 << 20;
const OFFSETS = { hash: 0, previous: 4, length: 8, position: 12 };
const LINK_BYTES = 20;

export class HashIndex {
  readonly #file = new TempFile();
  readonly #filter = new KeyFilter();
  /** The number of each bucket's latest link. Links count from 1. */
  readonly #latest = new Uint32Array(BUCKETS);
  #count = 0;

  /** All or none. */
  add(links: Link[]): void {
    const bytes = Buffer.allocUnsafe(links.length * LINK_BYTES);
    for (const [index, { hash, position, length }] of links.entries()) {
      const at = index * LINK_BYTES;
      bytes.writeInt32LE(hash, at + OFFSETS.hash);
      bytes.writeUInt32LE(this.#latest[bucketOf(hash)] as number, at + OFFSETS.previous);
      bytes.writeUInt32LE(length, at + OFFSETS.length);
      bytes.writeDoubleLE(position, at + OFFSETS.position);
      this.#latest[bucketOf(hash)] = this.#count + index + 1;
      this.#filter.add(hash);
    }
    try {
      this.#file.write(this.#count * LINK_BYTES, bytes);
    } catch (error) {
      for (let at = bytes.length - LINK_BYTES; at >= 0; at -= LINK_BYTES) {
        this.#latest[bucketOf(bytes.readInt32LE(at + OFFSETS.hash))] = bytes.readUInt32LE(at + OFFSETS.previous);
      }
      throw error;
    }
    this.#count += links.length;
  }

  /** Offers `read` the links with this hash, the latest first, until it returns something. */
  find<Found>(hash: number, read: (link: Link) => Found | undefined): Found | undefined {
    if (!this.#filter.mayHave(hash)) return undefined;
    for (let number = this.#latest[bucketOf(hash)] as number; number > 0; ) {
      const bytes = this.#file.read((number - 1) * LINK_BYTES, LINK_BYTES);
      number = bytes.readUInt32LE(OFFSETS.previous);
      if (bytes.readInt32LE(OFFSETS.hash) !== hash) continue;
      const found = read({
        hash,
        position: bytes.readDoubleLE(OFFSETS.position),
        length: bytes.readUInt32LE(OFFSETS.length),
      });
      if (found !== undefined) return found;
    }
    return undefined;
  }

  close(): void {
    this.#file.close();
  }
}

function bucketOf(hash: number): number {
  return hash & (BUCKETS - 1);
}

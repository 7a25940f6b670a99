// A Bloom filter of a fixed size. It tells that a store lacks a key, as it does for most, without reading the store.

/** 8 MiB. Of the keys that were never added, it lets 1 in 500 through after a million, and 1 in 14 after ten million. */
const WORDS = 1 << 21;

/** FNV-1a, with a last step that spreads its high bits to the low ones. It is never stored beyond a run. */
export function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Three bits of one word, so that a key costs one access to memory. */
function bitsOf(hash: number): number {
  const mixed = Math.imul(hash, 0x9e3779b1);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17));
}

export class KeyFilter {
  readonly #words = new Int32Array(WORDS);

  add(hash: number): void {
    const at = hash & (WORDS - 1);
    this.#words[at] = (this.#words[at] as number) | bitsOf(hash);
  }

  mayHave(hash: number): boolean {
    const bits = bitsOf(hash);
    return ((this.#words[hash & (WORDS - 1)] as number) & bits) === bits;
  }
}

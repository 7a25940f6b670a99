import { createHash } from "node:crypto";

/** Numbers in (0, 1) that depend on the seed alone. */
export function seededRandom(seed) {
  let state = createHash("sha1").update(String(seed)).digest().readUInt32LE() || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function logNormal(random, median, sigma) {
  const gaussian = Math.sin(2 * Math.PI * random()) * Math.sqrt(-2 * Math.log(random()));
  return median * Math.exp(sigma * gaussian);
}

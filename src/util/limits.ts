const MiB = 1024 * 1024;

export const LIMITS = {
  rowBytes: 16 * MiB,
  columns: 16_384,
  jsonDepth: 256,
  queryCharacters: 2000,
  partitions: 4096,
  replyBytes: 64 * MiB,
} as const;

/** Counts characters, not UTF-16 units, but only where that could matter. */
export function longerThan(text: string, characters: number): boolean {
  return text.length > characters && [...text].length > characters;
}

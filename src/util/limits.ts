import { groupDigits } from "./numbers.js";

export const MiB = 1024 * 1024;

export const LIMITS = {
  rowBytes: 16 * MiB,
  columns: 16_384,
  jsonDepth: 256,
  queryCharacters: 2000,
  partitions: 4096,
  replyBytes: 64 * MiB,
  /** A Parquet row group or an Arrow record batch, in memory. */
  rowGroupBytes: 512 * MiB,
  parquetFooterBytes: 64 * MiB,
} as const;

/** A limit as messages name it: `the limit of 16 MiB`. */
export function describeLimit(name: keyof typeof LIMITS): string {
  return `the limit of ${name.endsWith("Bytes") ? `${LIMITS[name] / MiB} MiB` : groupDigits(LIMITS[name])}`;
}

/** Counts characters, not UTF-16 units, but only where that could matter. */
export function longerThan(text: string, characters: number): boolean {
  return text.length > characters && [...text].length > characters;
}

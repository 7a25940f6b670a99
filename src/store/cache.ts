// `--cache`: answers kept between runs, in a file or in Redis.
import { DEFAULT_CACHE_DAYS } from "../options/table.js";
import { UNIT_MS } from "../util/duration.js";
import type { Store } from "./store.js";

export const DEFAULT_TTL_MS = DEFAULT_CACHE_DAYS * UNIT_MS.d;

export interface CacheStats {
  format: number;
  bytes: number;
  entries: number;
  expired: number;
  oldest: string | null;
  newest: string | null;
  sources: Record<string, number>;
}

/** Without `ttlMs`, each entry expires by the `--cache-ttl` of the run that stored it. */
export interface Cache {
  store: (ttlMs: number) => Store;
  stats: (ttlMs?: number) => CacheStats | Promise<CacheStats>;
  /** `prune` and `clear` return how many entries they removed. */
  prune: (ttlMs?: number) => number | Promise<number>;
  clear: () => number | Promise<number>;
  close: () => void | Promise<void>;
}

export type SourceStats = [source: string, entries: number, expired: number, oldest: number, newest: number];

export function statsOf(format: number, bytes: number, groups: SourceStats[]): CacheStats {
  const date = (time: number): string | null => (groups.length > 0 ? new Date(time).toISOString() : null);
  return {
    format,
    bytes,
    entries: groups.reduce((sum, group) => sum + group[1], 0),
    expired: groups.reduce((sum, group) => sum + group[2], 0),
    oldest: date(Math.min(...groups.map((group) => group[3]))),
    newest: date(Math.max(...groups.map((group) => group[4]))),
    sources: Object.fromEntries(groups.map(([source, count]) => [source, count])),
  };
}

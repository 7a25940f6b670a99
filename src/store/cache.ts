// `--cache`: answers kept between runs, in a file or in Redis.
import type { Store } from "./store.js";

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
  /** These two return how many they removed. */
  prune: (ttlMs?: number) => number | Promise<number>;
  clear: () => number | Promise<number>;
  close: () => void | Promise<void>;
}

/** A mistyped URL counts too, since a message about a path would show its password. */
export function isUrl(place: string): boolean {
  return /^\s*(rediss?:|[a-z][\w+]+:\/\/)/i.test(place);
}

export async function openCache(place: string): Promise<Cache> {
  if (isUrl(place)) return new (await import("./redis.js")).RedisCache(place);
  return (await import("./file-cache.js")).FileCache.open(place);
}

export type Group = [source: string, entries: number, expired: number, oldest: number, newest: number];

export function statsOf(format: number, bytes: number, groups: Group[]): CacheStats {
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

import type { Cache } from "./cache.js";

/** Whether `--cache` names Redis. A mistyped URL counts too, or a message about the path would show its password. */
export function isUrl(place: string): boolean {
  return /^\s*(rediss?:|[a-z][\w+]+:\/\/)/i.test(place);
}

export async function openCache(place: string): Promise<Cache> {
  if (isUrl(place)) return new (await import("./redis.js")).RedisCache(place);
  return (await import("./file-cache.js")).FileCache.open(place);
}

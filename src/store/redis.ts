// `--cache redis://…`: answers kept between runs, and shared by any number of machines. One hash an answer.
// Also the count of look-ups that the processes of an engine's job share.

import type { Defer } from "../util/cleanup.js";
import { GeosluiceError } from "../util/errors.js";
import { KEY_PREFIX, LUA_NOW, REDIS_FORMAT, RedisConnection } from "../util/redis.js";
import type { Counter } from "./budget.js";
import { type Cache, type CacheStats, DEFAULT_TTL_MS, type SourceStats, statsOf } from "./cache.js";
import { MAX_TRANSFER_BYTES, type Store } from "./store.js";
import { checksum, wholeMs } from "./value.js";

const ANSWERS = `${KEY_PREFIX}answer:`;

const GET = `${LUA_NOW}
local found, size = {}, 0
for index, key in ipairs(KEYS) do
  local entry = redis.call('HMGET', key, 'stored_at', 'checksum', 'value')
  found[index] = (tonumber(entry[1]) or -math.huge) > now - ARGV[1] and { entry[2], entry[3] }
  size = size + #(entry[3] or '')
  if size >= ${MAX_TRANSFER_BYTES} then break end
end
return found`;

// A later run may accept an older answer than this one does, so Redis drops none before the default time.
const PUT = `${LUA_NOW}
for index, key in ipairs(KEYS) do
  local source, checksum, value, age = unpack(ARGV, 4 * index - 2, 4 * index + 1)
  local storedAt = now - age
  if age == '0' or (tonumber(redis.call('HGET', key, 'stored_at')) or 0) < storedAt then
    redis.call('HSET', key, 'source', source, 'stored_at', storedAt, 'expires_at', storedAt + ARGV[1], 'checksum', checksum, 'value', value)
    redis.call('PEXPIRE', key, math.max(tonumber(ARGV[1]), ${DEFAULT_TTL_MS}) - age)
  end
end`;

/** Runs `body` for each entry that is still there. Without a time in ARGV, each expires by its own. */
const forEachEntry = (body: string): string => `${LUA_NOW}
local results = {}
for _, key in ipairs(KEYS) do
  local source, storedAt, expiresAt = unpack(redis.call('HMGET', key, 'source', 'stored_at', 'expires_at'))
  if source and storedAt and expiresAt then
    local expired = (ARGV[1] and storedAt + ARGV[1] or tonumber(expiresAt)) <= now
    ${body}
  end
end
return results`;

const DESCRIBE = forEachEntry(
  "table.insert(results, { source, expired and 1 or 0, tonumber(storedAt), redis.call('HSTRLEN', key, 'value') })",
);
const PRUNE = forEachEntry("if expired then table.insert(results, redis.call('UNLINK', key)) end");
const CLEAR =
  "local results = {} for index, key in ipairs(KEYS) do results[index] = redis.call('UNLINK', key) end return results";

export class RedisCache implements Cache {
  readonly #connection: RedisConnection;

  constructor(url: string) {
    this.#connection = new RedisConnection(url, "--cache");
  }

  store(ttlMs: number): Store {
    const get = this.#connection.script(GET);
    const put = this.#connection.script(PUT);
    return {
      get: async (keys) => {
        const found = (await get(keys.map(keyOf), [wholeMs(ttlMs)])) as ([string, string | null] | null)[];
        return found.map((entry, index) =>
          entry ? { value: this.#checked(keys[index] as string, ...entry) } : undefined,
        );
      },
      put: async (entries) => {
        const keys = entries.map(({ key }) => keyOf(key));
        const now = Date.now();
        const fields = entries.flatMap(({ key, source, value, storedAt = now }) => [
          source,
          checksum(key, value),
          value,
          Math.max(0, now - storedAt),
        ]);
        await put(keys, [wholeMs(ttlMs), ...fields]);
      },
    };
  }

  async stats(ttlMs?: number): Promise<CacheStats> {
    const groups = new Map<string, SourceStats>();
    let bytes = 0;
    for await (const [source, expired, at, size] of this.#each<[string, number, number, number]>(DESCRIBE, ttlMs)) {
      const [, entries, stale, oldest, newest] = groups.get(source) ?? [source, 0, 0, at, at];
      groups.set(source, [source, entries + 1, stale + expired, Math.min(oldest, at), Math.max(newest, at)]);
      bytes += size;
    }
    return statsOf(REDIS_FORMAT, bytes, [...groups.values()]);
  }

  prune(ttlMs?: number): Promise<number> {
    return this.#remove(PRUNE, ttlMs);
  }

  clear(): Promise<number> {
    return this.#remove(CLEAR);
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  #checked(key: string, sum: string, value: string | null): string {
    if (value !== null && checksum(key, value) === Number(sum)) return value;
    throw new GeosluiceError(`${this.#connection.name} holds a damaged answer; delete its key, ${keyOf(key)}`);
  }

  async #remove(lua: string, ttlMs?: number): Promise<number> {
    let count = 0;
    for await (const removed of this.#each<number>(lua, ttlMs)) count += removed;
    return count;
  }

  async *#each<Result>(lua: string, ttlMs?: number): AsyncGenerator<Result> {
    const script = this.#connection.script(lua);
    for await (const keys of this.#connection.scan(ANSWERS)) {
      yield* (await script(keys, ttlMs === undefined ? [] : [wholeMs(ttlMs)])) as Result[];
    }
  }
}

function keyOf(key: string): string {
  return ANSWERS + key;
}

/** The count lasts as long as an answer does, from its last use, so that a stream or a late retry still finds it. */
const COUNT = `
local count = redis.call('INCR', KEYS[1])
redis.call('PEXPIRE', KEYS[1], ${DEFAULT_TTL_MS})
return count`;

/** `flag` is how a message names the source of the URL. */
export function redisCounter(url: string, flag: string, jobId: string, defer: Defer): Counter {
  const connection = new RedisConnection(url, flag);
  defer(() => connection.close());
  const count = connection.script(COUNT);
  return () => count([`${KEY_PREFIX}lookups:${jobId}`], []) as Promise<number>;
}

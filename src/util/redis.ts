// One connection to Redis. It reconnects after a short outage; after a longer one every command fails at once.
import { Redis, type RedisOptions } from "ioredis";
import { codeOf, GeosluiceError, messageOf, trustAdvice } from "./errors.js";
import { Secrets } from "./secrets.js";

/** Every key begins with this. The number is the version of all that is stored. */
export const REDIS_FORMAT = 1;
export const KEY_PREFIX = `geosluice:${REDIS_FORMAT}:`;

const MAX_SILENCE_S = 4;
/** The time without a reply is counted in ticks, so that a stall of this process is not blamed on Redis. */
const TICKS_PER_SECOND = 4;
const RECONNECT_MS = 200;
const CONFIGURATION_ERROR = /WRONGPASS|NOAUTH|NOPERM|DB index|invalid password|CERT|MOVED|CROSSSLOT/;

export type Script = (keys: string[], args: (string | number)[]) => Promise<unknown>;

export class RedisConnection {
  /** The server's address for messages, without the login. */
  readonly name: string;
  readonly #redis: Redis;
  readonly #secrets = new Secrets();
  readonly #pending = new Map<Promise<unknown>, (error: Error) => void>();
  #watchdog: NodeJS.Timeout | undefined;
  #silentTicks = 0;
  #scripts = 0;
  #lastError: unknown;
  #failure: GeosluiceError | undefined;

  /** Connects at the first command. `flag` is how a message names the source of the URL. */
  constructor(url: string, flag: string) {
    const { name, ...server } = parseUrl(url, flag);
    this.name = `Redis at ${name}`;
    this.#secrets.add(server.password ?? "");
    this.#redis = new Redis({
      ...server,
      protocol: 2,
      lazyConnect: true,
      retryStrategy: () => RECONNECT_MS,
      maxRetriesPerRequest: null,
      disconnectTimeout: 0,
    });
    let reached = false;
    this.#redis.on("ready", () => {
      reached = true;
      this.#lastError = undefined;
    });
    this.#redis.on("error", (error) => {
      this.#lastError = error;
      if (!reached) this.#failAll();
    });
  }

  /** Lua runs atomically, and is sent only once. */
  script(lua: string): Script {
    const name = `script${this.#scripts++}`;
    this.#redis.defineCommand(name, { lua });
    const commands = this.#redis as unknown as Record<string, (args: unknown[]) => Promise<unknown>>;
    return (keys, args) => this.#run(() => commands[name]?.([keys.length, ...keys, ...args]));
  }

  /** The keys that begin so, a page at a time. */
  async *scan(prefix: string): AsyncGenerator<string[]> {
    let cursor = "0";
    do {
      const page = await this.#run(() => this.#redis.scan(cursor, "MATCH", `${prefix}*`, "COUNT", 1000));
      const [next, keys] = page as [string, string[]];
      if (keys.length > 0) yield keys;
      cursor = next;
    } while (cursor !== "0");
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#pending.keys());
    this.#failAll();
  }

  async #run(command: () => Promise<unknown> | undefined): Promise<unknown> {
    if (this.#failure) throw this.#failure;
    let fail!: (error: Error) => void;
    const reply = new Promise((resolve, reject) => {
      fail = reject;
      command()?.then(resolve, (error) => reject(this.#explain("refused a command", error)));
    });
    this.#pending.set(reply, fail);
    this.#watchdog ??= setInterval(() => this.#tick(), 1000 / TICKS_PER_SECOND);
    try {
      return await reply;
    } finally {
      this.#pending.delete(reply);
      this.#silentTicks = 0;
    }
  }

  #tick(): void {
    if (this.#pending.size === 0) this.#stopWatching();
    else if (++this.#silentTicks >= MAX_SILENCE_S * TICKS_PER_SECOND) this.#failAll();
  }

  #stopWatching(): void {
    clearInterval(this.#watchdog);
    this.#watchdog = undefined;
  }

  #failAll(): void {
    if (this.#failure) return;
    this.#failure = this.#explain("cannot be reached", this.#lastError ?? `no answer for ${MAX_SILENCE_S}s`);
    for (const fail of this.#pending.values()) fail(this.#failure);
    this.#stopWatching();
    this.#redis.disconnect();
  }

  #explain(what: string, error: unknown): GeosluiceError {
    const cause = this.#secrets.redactMessage(codeOf(error) ?? messageOf(error)).replace(/\.$/, "");
    if (CONFIGURATION_ERROR.test(cause)) {
      return new GeosluiceError(
        `${this.name} cannot be used: ${cause}${trustAdvice(error)}. Check the URL, its login and the server's set-up`,
      );
    }
    return new GeosluiceError(`${this.name} ${what}: ${cause}. Check the server and its address`, "unavailable");
  }
}

type Server = Pick<RedisOptions, "host" | "port" | "db" | "username" | "password" | "tls"> & { name: string };

/** The message quotes nothing, since any part of a mistyped URL may be the password. */
function parseUrl(text: string, flag: string): Server {
  try {
    const { protocol, host, hostname, port, pathname, search, hash, username, password } = new URL(text);
    if (/^rediss?:$/.test(protocol) && host && /^\/?\d*$/.test(pathname + search + hash)) {
      const bare = hostname.replace(/^\[|\]$/g, "");
      // Hosted servers pick their certificate by the name, which Node sends only when told to.
      const tls = /^[\d.]+$|:/.test(bare) ? {} : { servername: bare };
      return {
        name: host + pathname.replace(/\/$/, ""),
        host: bare,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username),
        password: decodeURIComponent(password) || process.env.GEOSLUICE_REDIS_PASSWORD,
        tls: protocol === "rediss:" ? tls : undefined,
      };
    }
  } catch {
    // As for any other URL that does not fit.
  }
  throw new GeosluiceError(
    `${flag} needs a URL of the form redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss://…; percent-encode the password`,
  );
}

/** Lua that sets `now`, in ms on Redis's clock. */
export const LUA_NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

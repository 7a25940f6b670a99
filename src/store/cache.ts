// `--cache PATH`: answers kept between runs, and shared by any number of processes.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { adopt, connect, type Database, FORMAT_VERSION, guarded, isBusy } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

const BUSY_TIMEOUT_MS = 60_000;

export interface CacheStats {
  format: number;
  bytes: number;
  entries: number;
  expired: number;
  oldest: string | null;
  newest: string | null;
  sources: Record<string, number>;
}

export class Cache {
  readonly #database: Database;
  readonly #path: string;

  private constructor(database: Database, path: string) {
    this.#database = database;
    this.#path = path;
  }

  static async open(path: string): Promise<Cache> {
    const database = connect(path);
    const giveUpAt = Date.now() + BUSY_TIMEOUT_MS;
    // Changing the journal mode does not wait for other processes, as all else does.
    const adopted = (): boolean => {
      try {
        database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
        adopt(database, path);
        return true;
      } catch (error) {
        if (isBusy(error) && Date.now() < giveUpAt) return false;
        throw error;
      }
    };
    while (!guarded(path, adopted)) await sleep(50 * Math.random());
    return new Cache(database, path);
  }

  store(ttlMs: number): Store {
    return guarded(this.#path, () => new SqliteStore(this.#database, this.#path, ttlMs));
  }

  /** Without `ttlMs`, each entry expires by the `--cache-ttl` of the run that stored it. */
  stats(ttlMs?: number): CacheStats {
    const sql = `SELECT source, count(*), sum(${expired(ttlMs)}), min(stored_at), max(stored_at) FROM answers GROUP BY source`;
    const rows = guarded(this.#path, () => this.#database.prepare(sql).raw().all()) as [
      string,
      number,
      number,
      number,
      number,
    ][];
    const date = (time: number): string | null => (rows.length > 0 ? new Date(time).toISOString() : null);
    return {
      format: FORMAT_VERSION,
      bytes: statSync(this.#path).size,
      entries: rows.reduce((sum, row) => sum + row[1], 0),
      expired: rows.reduce((sum, row) => sum + row[2], 0),
      oldest: date(Math.min(...rows.map((row) => row[3]))),
      newest: date(Math.max(...rows.map((row) => row[4]))),
      sources: Object.fromEntries(rows.map(([source, count]) => [source, count])),
    };
  }

  prune(ttlMs?: number): number {
    return this.#remove(expired(ttlMs));
  }

  clear(): number {
    return this.#remove("true");
  }

  /** Leaves all in the one file, so that it can be copied. */
  close(): void {
    try {
      this.#database.exec("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // The entries are safe in the side file, and the next process to open the cache moves them.
    }
    this.#database.close();
  }

  #remove(condition: string): number {
    return guarded(this.#path, () => {
      const { changes } = this.#database.prepare(`DELETE FROM answers WHERE ${condition}`).run([]);
      // Gives the space back, and leaves no address in a free page. The copy goes to a file, not to memory.
      this.#database.exec("PRAGMA temp_store = FILE; VACUUM");
      return changes;
    });
  }
}

function expired(ttlMs: number | undefined): string {
  return ttlMs === undefined ? `expires_at <= ${Date.now()}` : `stored_at <= ${Date.now() - ttlMs}`;
}

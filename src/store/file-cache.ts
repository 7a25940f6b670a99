// `--cache PATH`: answers kept between runs, and shared by any number of processes.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { type Cache, type CacheStats, type SourceStats, statsOf } from "./cache.js";
import { checkOrInitialize, type Database, FORMAT_VERSION, isBusy, openDatabase, withFileErrors } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

const BUSY_TIMEOUT_MS = 60_000;

export class FileCache implements Cache {
  readonly #database: Database;
  readonly #path: string;

  private constructor(database: Database, path: string) {
    this.#database = database;
    this.#path = path;
  }

  static async open(path: string): Promise<FileCache> {
    const database = openDatabase(path);
    const giveUpAt = Date.now() + BUSY_TIMEOUT_MS;
    // Changing the journal mode does not wait for other processes, as all else does.
    const adopted = (): boolean => {
      try {
        database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
        checkOrInitialize(database, path);
        return true;
      } catch (error) {
        if (isBusy(error) && Date.now() < giveUpAt) return false;
        throw error;
      }
    };
    while (!withFileErrors(path, adopted)) await sleep(50 * Math.random());
    return new FileCache(database, path);
  }

  store(ttlMs: number): Store {
    return withFileErrors(this.#path, () => new SqliteStore(this.#database, this.#path, ttlMs));
  }

  stats(ttlMs?: number): CacheStats {
    const sql = `SELECT source, count(*), sum(${expired(ttlMs)}), min(stored_at), max(stored_at) FROM answers GROUP BY source`;
    const groups = withFileErrors(this.#path, () => this.#database.prepare(sql).raw().all()) as SourceStats[];
    return statsOf(FORMAT_VERSION, statSync(this.#path).size, groups);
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
    return withFileErrors(this.#path, () => {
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

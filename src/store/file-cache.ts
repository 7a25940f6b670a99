// `--cache PATH`: answers kept between runs, and shared by any number of processes.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { type Cache, type CacheStats, type SourceStats, statsOf } from "./cache.js";
import {
  checkOrInitialize,
  checkpoint,
  closeDatabase,
  type Database,
  ensureFile,
  FORMAT_VERSION,
  isBusy,
  openDatabase,
  withFileErrors,
} from "./database.js";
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
    ensureFile(path);
    const giveUpAt = Date.now() + BUSY_TIMEOUT_MS;
    const tryOpen = (): Database | undefined => {
      try {
        return openDatabase(path, `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`, (opened) =>
          checkOrInitialize(opened, path),
        );
      } catch (error) {
        // Changing the journal mode does not wait for other processes, as all else does.
        if (isBusy(error) && Date.now() < giveUpAt) return undefined;
        throw error;
      }
    };
    for (;;) {
      const database = withFileErrors(path, tryOpen);
      if (database) return new FileCache(database, path);
      await sleep(50 * Math.random());
    }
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

  close(): void {
    checkpoint(this.#database);
    closeDatabase(this.#database);
  }

  #remove(condition: string): number {
    return withFileErrors(this.#path, () => {
      const { changes } = this.#database.prepare(`DELETE FROM answers WHERE ${condition}`).run([]);
      // Gives the space back, and leaves no address in a free page. The copy goes to a file, not to memory.
      this.#database.exec("PRAGMA temp_store = FILE; VACUUM store");
      return changes;
    });
  }
}

function expired(ttlMs: number | undefined): string {
  return ttlMs === undefined ? `expires_at <= ${Date.now()}` : `stored_at <= ${Date.now() - ttlMs}`;
}

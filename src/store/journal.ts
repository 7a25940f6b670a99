// `FILE.resume`: one output's finished look-ups. SQLite's lock on it, which dies with its holder, is the output's lock too.
import { rmSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { GeosluiceError } from "../util/errors.js";
import { checkOrInitialize, type Database, isBusy, openDatabase, scalar, withFileErrors } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

/** Two runs that start together can each block the other, so both try a few times. */
const LOCK_TRIES = 5;

export class Journal {
  readonly path: string;
  readonly store: Store;
  /** The journal held answers when it was opened. */
  readonly resumed: boolean;
  readonly #database: Database;

  private constructor(database: Database, path: string, ttlMs: number) {
    checkOrInitialize(database, path);
    this.path = path;
    this.#database = database;
    this.store = new SqliteStore(database, path, ttlMs);
    this.resumed = !this.#isEmpty();
  }

  static async open(output: string, ttlMs: number): Promise<Journal> {
    const path = journalPath(output);
    for (let tries = 0; tries < LOCK_TRIES; tries++) {
      const database = withFileErrors(path, () => lock(path));
      if (database) return withFileErrors(path, () => new Journal(database, path, ttlMs));
      await sleep(40 * Math.random());
    }
    throw new GeosluiceError(`another run is writing ${output}; try again when it is done`, "locked");
  }

  /** An empty journal is never kept. */
  close(keep: boolean): void {
    if (keep && !withFileErrors(this.path, () => this.#isEmpty())) {
      try {
        this.#database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      } catch {
        // On a full disk the entries stay in the side file, where the next run finds them.
      }
    } else {
      // The files are removed before closing, while the lock is still held.
      for (const suffix of ["-wal", "-journal", ""]) rmSync(this.path + suffix, { force: true });
    }
    this.#database.close();
  }

  #isEmpty(): boolean {
    return scalar(this.#database, "SELECT 1 FROM answers LIMIT 1") === undefined;
  }
}

export function journalPath(output: string): string {
  return `${output}.resume`;
}

function lock(path: string): Database | undefined {
  const inode = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;
  const database = openDatabase(path);
  const opened = inode();
  try {
    database.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK");
    // The last holder may have removed the file while we opened it.
    if (opened !== undefined && opened === inode()) return database;
  } catch (error) {
    if (!isBusy(error)) throw error;
  }
  database.close();
  return undefined;
}

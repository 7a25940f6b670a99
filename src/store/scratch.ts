// A run's temporary store. Its file is unlinked at once, so that not even kill -9 leaves it behind.
import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type Sqlite from "libsql";
import { closeDatabase, type Database, ensureFile, openDatabase, SCHEMA, withFileErrors } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

const NAME = "the temporary file in $TMPDIR";

export class Scratch {
  readonly #path = join(tmpdir(), `geosluice-${randomUUID()}`);
  readonly #database: Database;
  readonly #count: Sqlite.Statement<unknown[]>;
  readonly store: Store;

  constructor() {
    // libsql keeps SQLite's own temporary databases in memory, whatever `temp_store` says.
    ensureFile(this.#path);
    const setUp = (database: Database): void => {
      // Windows cannot remove an open file.
      if (process.platform !== "win32") rmSync(this.#path);
      database.exec(`PRAGMA store.page_size = 8192; PRAGMA store.journal_mode = MEMORY; PRAGMA store.synchronous = OFF;
        ${SCHEMA}; CREATE TABLE store.counts (key TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID`);
    };
    this.#database = withFileErrors(NAME, () => openDatabase(this.#path, "PRAGMA locking_mode = EXCLUSIVE", setUp));
    this.store = new SqliteStore(this.#database, NAME, Number.POSITIVE_INFINITY);
    this.#count = this.#database
      .prepare("INSERT INTO counts VALUES (?, 1) ON CONFLICT DO UPDATE SET count = count + 1 RETURNING count")
      .raw();
  }

  /** How often this key has been counted, this time included. */
  count(key: string): number {
    return withFileErrors(NAME, () => (this.#count.all([key])[0] as [number])[0]);
  }

  close(): void {
    closeDatabase(this.#database);
    rmSync(this.#path, { force: true });
  }
}

// A run's temporary store. Its file is unlinked at once, so that not even kill -9 leaves it behind.
import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type Sqlite from "libsql";
import { type Database, openDatabase, SCHEMA, withFileErrors } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

const NAME = "the temporary file in $TMPDIR";

export class Scratch {
  readonly #path = join(tmpdir(), `geosluice-${randomUUID()}`);
  readonly #database: Database = openDatabase(this.#path);
  readonly #count: Sqlite.Statement<unknown[]>;
  readonly store: Store;

  constructor() {
    // libsql keeps SQLite's own temporary databases in memory, whatever `temp_store` says. Windows cannot remove an open file.
    if (process.platform !== "win32") rmSync(this.#path);
    const setUp = `PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE; ${SCHEMA};
      CREATE TABLE counts (key TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID`;
    withFileErrors(NAME, () => this.#database.exec(setUp));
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
    this.#database.close();
    rmSync(this.#path, { force: true });
  }
}

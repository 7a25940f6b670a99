// A run's own memory. SQLite spills it to a private file that has no name, so not even kill -9 leaves it behind.
import Sqlite from "libsql";
import { guarded, SCHEMA } from "./database.js";
import { SqliteStore } from "./sqlite.js";
import type { Store } from "./store.js";

const NAME = "the temporary file in $TMPDIR";

export class Scratch {
  readonly #database = new Sqlite("");
  readonly #count: Sqlite.Statement<unknown[]>;
  readonly store: Store;

  constructor() {
    this.#database.exec("PRAGMA temp_store = FILE");
    this.#database.exec(`${SCHEMA}; CREATE TABLE counts (key TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID`);
    this.store = new SqliteStore(this.#database, NAME, Number.POSITIVE_INFINITY);
    this.#count = this.#database
      .prepare("INSERT INTO counts VALUES (?, 1) ON CONFLICT DO UPDATE SET count = count + 1 RETURNING count")
      .raw();
  }

  /** How often this key has been counted, this time included. */
  count(key: string): number {
    return guarded(NAME, () => (this.#count.all([key])[0] as [number])[0]);
  }

  close(): void {
    this.#database.close();
  }
}

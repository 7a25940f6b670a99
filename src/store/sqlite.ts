// The store in an SQLite database.
import type Sqlite from "libsql";
import { type Database, damaged, guarded } from "./database.js";
import type { Entry, Store } from "./store.js";
import { checksum, wholeMs } from "./value.js";

export class SqliteStore implements Store {
  readonly #database: Database;
  readonly #path: string;
  readonly #ttlMs: number;
  readonly #select: Sqlite.Statement<unknown[]>;
  readonly #insert: Sqlite.Statement<unknown[]>;

  constructor(database: Database, path: string, ttlMs: number) {
    this.#database = database;
    this.#path = path;
    this.#ttlMs = wholeMs(ttlMs);
    this.#select = database
      .prepare(
        "SELECT key, checksum, CAST(value AS BLOB) FROM answers WHERE key IN (SELECT value FROM json_each(?)) AND stored_at > ?",
      )
      .raw();
    this.#insert = database.prepare("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?)");
  }

  get(keys: string[]): (string | undefined)[] {
    const rows = guarded(this.#path, () => this.#select.all([JSON.stringify(keys), Date.now() - this.#ttlMs]));
    const found = new Map<string, string>();
    for (const [key, sum, bytes] of rows as [string, number, ArrayBuffer][]) {
      const value = Buffer.from(bytes).toString();
      if (checksum(key, value) !== sum) throw damaged(this.#path);
      found.set(key, value);
    }
    return keys.map((key) => found.get(key));
  }

  put(entries: Entry[]): void {
    const now = Date.now();
    guarded(this.#path, () => {
      this.#database.exec("BEGIN IMMEDIATE");
      try {
        for (const { key, source, value } of entries)
          this.#insert.run([key, source, now, now + this.#ttlMs, checksum(key, value), value]);
        this.#database.exec("COMMIT");
      } finally {
        if (this.#database.inTransaction) this.#database.exec("ROLLBACK");
      }
    });
  }
}

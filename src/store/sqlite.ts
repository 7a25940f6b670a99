// The store in an SQLite database.
import type Sqlite from "libsql";
import { type Database, damaged, withFileErrors } from "./database.js";
import type { Store, StoreEntry } from "./store.js";
import { checksum, wholeMs } from "./value.js";

const SPACE = 0x20;

export class SqliteStore implements Store {
  readonly #path: string;
  readonly #ttlMs: number;
  readonly #select: Sqlite.Statement<unknown[]>;
  readonly #insert: Sqlite.Statement<unknown[]>;

  constructor(database: Database, path: string, ttlMs: number) {
    this.#path = path;
    this.#ttlMs = wholeMs(ttlMs);
    // Passing a row to or from libsql costs more than SQLite's work on it, so a batch is passed as one value.
    const select = `SELECT CAST(group_concat(key || ' ' || checksum || ' ' || value || char(0), '') AS BLOB) FROM answers
      WHERE key IN (SELECT value FROM json_each(?)) AND stored_at > ?`;
    const insert = `INSERT OR REPLACE INTO answers
      SELECT key, value->>0, ?1, ?2, value->>1, CAST(substr(?3, value->>2, value->>3) AS TEXT) FROM json_each(?4)`;
    this.#select = database.prepare(select).raw();
    this.#insert = database.prepare(insert);
  }

  get(keys: string[]): (string | undefined)[] {
    const rows = withFileErrors(this.#path, () => this.#select.all([JSON.stringify(keys), Date.now() - this.#ttlMs]));
    const bytes = Buffer.from((rows as [[ArrayBuffer | null]])[0][0] ?? new ArrayBuffer(0));
    const found = new Map<string, string>();
    for (let from = 0, end = bytes.indexOf(0); end >= 0; from = end + 1, end = bytes.indexOf(0, from)) {
      const valueAt = bytes.indexOf(SPACE, bytes.indexOf(SPACE, from) + 1) + 1;
      const [key = "", sum] = bytes.toString("latin1", from, valueAt).split(" ");
      if (checksum(key, bytes.subarray(valueAt, end)) !== Number(sum)) throw damaged(this.#path);
      found.set(key, bytes.toString("utf8", valueAt, end));
    }
    return keys.map((key) => found.get(key));
  }

  put(entries: StoreEntry[]): void {
    const bytes = Buffer.allocUnsafe(entries.reduce((sum, { value }) => sum + Buffer.byteLength(value), 0));
    let at = 0;
    const places = entries.map(({ key, source, value }) => {
      const from = at;
      at += bytes.write(value, from);
      return `${JSON.stringify(key)}:${JSON.stringify([source, checksum(key, bytes.subarray(from, at)), from + 1, at - from])}`;
    });
    const now = Date.now();
    withFileErrors(this.#path, () => this.#insert.run([now, now + this.#ttlMs, bytes, `{${places}}`]));
  }
}

// The store in an SQLite database.
import type Sqlite from "libsql";
import { type Database, damaged, withFileErrors } from "./database.js";
import { MAX_TRANSFER_BYTES, type Store, type StoreEntry } from "./store.js";
import { checksum, wholeMs } from "./value.js";

export interface StoredRow {
  value: string;
  /** Grows with each entry that is written. */
  rowid: number;
  storedAt: number;
}

const LINE_FEED = 0x0a;
/** A longer value is read on its own, so that a batch of keys has a bounded size. */
const MAX_INLINE_BYTES = 16_384;

// Passing a row to or from libsql costs more than SQLite's work on it, so a batch is passed as one value.
const SELECT = `SELECT CAST(group_concat(
    key || ' ' || checksum || ' ' || rowid || ' ' || stored_at || char(10)
    || iif(octet_length(value) > ${MAX_INLINE_BYTES}, '', value) || char(0), '') AS BLOB)
  FROM answers WHERE key IN (SELECT value FROM json_each(?)) AND stored_at > ?`;
const SELECT_LONG = "SELECT CAST(value AS BLOB), checksum FROM answers WHERE key = ?";
const INSERT = `INSERT OR REPLACE INTO answers
  SELECT key, value->>0, coalesce(value->>4, ?1), coalesce(value->>4, ?1) + ?2, value->>1,
    CAST(substr(?3, value->>2, value->>3) AS TEXT)
  FROM json_each(?4)`;
const SELECT_AS_NEW = `SELECT json_group_array(answers.key) FROM json_each(?) AS copy
  JOIN answers ON answers.key = copy.key WHERE stored_at >= copy.value`;

export class SqliteStore implements Store {
  readonly #path: string;
  readonly #ttlMs: number;
  readonly #select: Sqlite.Statement<unknown[]>;
  readonly #selectLong: Sqlite.Statement<unknown[]>;
  readonly #selectAsNew: Sqlite.Statement<unknown[]>;
  readonly #insert: Sqlite.Statement<unknown[]>;

  constructor(database: Database, path: string, ttlMs: number) {
    this.#path = path;
    this.#ttlMs = wholeMs(ttlMs);
    this.#select = database.prepare(SELECT).raw();
    this.#selectLong = database.prepare(SELECT_LONG).raw();
    this.#selectAsNew = database.prepare(SELECT_AS_NEW).raw();
    this.#insert = database.prepare(INSERT);
  }

  get(keys: string[], storedAfter = Date.now() - this.#ttlMs): (StoredRow | undefined)[] {
    const [joined] = this.#first<[ArrayBuffer | null]>(this.#select, [JSON.stringify(keys), storedAfter]) ?? [];
    const bytes = Buffer.from(joined ?? new ArrayBuffer(0));
    const found = new Map<string, StoredRow>();
    for (let from = 0, end = bytes.indexOf(0); end >= 0; from = end + 1, end = bytes.indexOf(0, from)) {
      const headEnd = bytes.indexOf(LINE_FEED, from);
      const [key = "", sum, rowid, storedAt] = bytes.toString("latin1", from, headEnd).split(" ");
      const value = headEnd + 1 === end ? "" : this.#checked(key, Number(sum), bytes.subarray(headEnd + 1, end));
      found.set(key, { value, rowid: Number(rowid), storedAt: Number(storedAt) });
    }
    const rows: (StoredRow | undefined)[] = [];
    let size = 0;
    for (const key of keys) {
      const row = found.get(key);
      if (row?.value === "") row.value = this.#longValue(key);
      rows.push(row?.value ? row : undefined);
      size += row?.value.length ?? 0;
      if (size >= MAX_TRANSFER_BYTES) break;
    }
    return rows;
  }

  put(all: StoreEntry[]): void {
    const entries = this.#withoutOlderCopies(all);
    const bytes = Buffer.allocUnsafe(entries.reduce((sum, { value }) => sum + Buffer.byteLength(value), 0));
    let at = 0;
    const places = entries.map(({ key, source, value, storedAt }) => {
      const from = at;
      at += bytes.write(value, from);
      const fields = [source, checksum(key, bytes.subarray(from, at)), from + 1, at - from, storedAt];
      return `${JSON.stringify(key)}:${JSON.stringify(fields)}`;
    });
    withFileErrors(this.#path, () => this.#insert.run([Date.now(), this.#ttlMs, bytes, `{${places}}`]));
  }

  #withoutOlderCopies(entries: StoreEntry[]): StoreEntry[] {
    const copies = entries.filter(({ storedAt }) => storedAt !== undefined);
    if (copies.length === 0) return entries;
    const ages = JSON.stringify(Object.fromEntries(copies.map(({ key, storedAt }) => [key, storedAt])));
    const known = new Set(JSON.parse(this.#first<[string]>(this.#selectAsNew, [ages])?.[0] ?? "[]"));
    return entries.filter(({ key, storedAt }) => storedAt === undefined || !known.has(key));
  }

  /** Returns "" if another process has just removed the entry. */
  #longValue(key: string): string {
    const row = this.#first<[ArrayBuffer, number]>(this.#selectLong, [key]);
    return row ? this.#checked(key, row[1], Buffer.from(row[0])) : "";
  }

  #first<Row>(statement: Sqlite.Statement<unknown[]>, parameters: unknown[]): Row | undefined {
    return withFileErrors(this.#path, () => statement.all(parameters)[0] as Row | undefined);
  }

  #checked(key: string, sum: number, bytes: Buffer): string {
    if (checksum(key, bytes) !== sum) throw damaged(this.#path);
    return bytes.toString();
  }
}

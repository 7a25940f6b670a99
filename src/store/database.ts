// Opens one of our SQLite files, and refuses without touching it any file that is damaged, newer or not ours.
import { chmodSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import Sqlite from "libsql";
import { codeOf, fileError, GeosluiceError, messageOf } from "../util/errors.js";

export type Database = Sqlite.Database;

export const FORMAT_VERSION = 1;
/** "GEOS" in ASCII. */
const APPLICATION_ID = 0x47454f53;
const MIN_DATABASE_BYTES = 512;
/** The integrity check reads the whole file, so a larger one is checked only as its entries are read. */
const MAX_CHECKED_BYTES = 64 << 20;

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS store.answers (
    key TEXT NOT NULL UNIQUE, source TEXT NOT NULL, stored_at INTEGER NOT NULL, expires_at INTEGER NOT NULL,
    checksum INTEGER NOT NULL, value TEXT NOT NULL
  )`;

/** Makes the file if need be, private to its owner. SQLite gives its side files the same mode. */
export function ensureFile(path: string): void {
  try {
    writeFileSync(path, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw fileError("write", path, error);
  }
  const stats = statSync(path, { throwIfNoEntry: false });
  // SQLite would take a very short file for an empty database, and write over it.
  if (stats && (!stats.isFile() || (stats.size > 0 && stats.size < MIN_DATABASE_BYTES))) throw notOurs(path);
}

/**
 * Attaches the file as the schema `store`, after `pragmas`, and calls `setUp`. It is not the main database because libsql
 * cannot close one until its prepared statements are garbage-collected, whereas detaching releases a file at once.
 */
export function openDatabase(path: string, pragmas: string, setUp: (database: Database) => void): Database {
  const database = new Sqlite(":memory:");
  try {
    database.exec(pragmas);
    // An absolute path is never taken for a URL.
    database.prepare("ATTACH ? AS store").run([resolve(path)]);
    setUp(database);
    return database;
  } catch (error) {
    closeDatabase(database);
    throw error;
  }
}

export function closeDatabase(database: Database): void {
  try {
    if (database.inTransaction) database.exec("ROLLBACK");
    database.exec("PRAGMA busy_timeout = 0; DETACH store");
  } catch {
    // The file was never attached.
  }
  database.close();
}

/** Moves the newest entries from the side file into the database, so that the one file can be copied. */
export function checkpoint(database: Database): void {
  try {
    database.exec("PRAGMA busy_timeout = 0; PRAGMA store.wal_checkpoint(TRUNCATE)");
  } catch {
    // On a full disk the entries stay in the side file, where the next run finds them.
  }
}

export function scalar(database: Database, sql: string): unknown {
  return (database.prepare(sql).raw().all()[0] as unknown[] | undefined)?.[0];
}

/** Checks the file, and sets up an empty one. */
export function checkOrInitialize(database: Database, path: string): void {
  // One transaction, since another process may be setting the file up.
  database.exec("BEGIN");
  const identity = [
    "PRAGMA store.application_id",
    "PRAGMA store.user_version",
    "SELECT count(*) FROM store.sqlite_schema",
  ];
  const [id, version = 0, tables] = identity.map((sql) => Number(scalar(database, sql)));
  database.exec("COMMIT");
  if (id === 0 && version === 0 && tables === 0) {
    chmodSync(path, 0o600);
    database.exec(
      `BEGIN IMMEDIATE; ${SCHEMA}; PRAGMA store.application_id = ${APPLICATION_ID}; PRAGMA store.user_version = ${FORMAT_VERSION}; COMMIT`,
    );
  } else if (id !== APPLICATION_ID) {
    throw notOurs(path);
  } else if (version > FORMAT_VERSION) {
    throw new GeosluiceError(
      `${path} is in format ${version}, from a newer geosluice; this one reads up to ${FORMAT_VERSION}. Upgrade, or use another path`,
    );
  } else if (statSync(path).size < MAX_CHECKED_BYTES && scalar(database, "PRAGMA store.quick_check(1)") !== "ok") {
    throw damaged(path);
  }
  // A commit then survives kill -9 without waiting for the disk, and a power cut costs only the last ones.
  database.exec("PRAGMA store.journal_mode = WAL; PRAGMA store.synchronous = NORMAL");
  // Keys are random, so each batch touches much of the index. Rarer checkpoints copy those pages less often.
  database.exec("PRAGMA wal_autocheckpoint = 4000");
}

export function isBusy(error: unknown): boolean {
  return /database is locked/.test(messageOf(error));
}

export function damaged(path: string): GeosluiceError {
  return new GeosluiceError(
    `${path} is damaged, and was left as it is. Restore it, or move it away to start afresh and pay for its answers again`,
  );
}

function notOurs(path: string): GeosluiceError {
  return new GeosluiceError(
    `${path} is not a geosluice cache or journal, or its start is damaged; it was left as it is. Move it away, or use another path`,
  );
}

/** Runs `work`, and puts SQLite's errors in the user's terms. */
export function withFileErrors<Value>(path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    const message = messageOf(error);
    if (error instanceof GeosluiceError) throw error;
    if (/not a database/.test(message)) throw notOurs(path);
    if (/malformed|no such (table|column)|unsupported file format/.test(message)) throw damaged(path);
    const remedy = /full|I\/O/.test(message)
      ? "the disk is full, a file size limit is reached or the disk fails; free some space and run again"
      : `${message}; check that it and its folder can be written, and that no other program holds it`;
    throw new GeosluiceError(`cannot write ${path}: ${remedy}`);
  }
}

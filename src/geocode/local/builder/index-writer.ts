// Writes the index's tables to `FILE.partial`, which takes the file's name only when it is whole.
import { closeSync, fchmodSync, fstatSync, fsyncSync, openSync, renameSync, rmSync, statSync } from "node:fs";
import type { Target } from "../../../io/destination.js";
import { partialPath } from "../../../io/side-files.js";
import { closeDatabase, type Database, openDatabase, withFileErrors } from "../../../store/database.js";
import { fileError, GeosluiceError } from "../../../util/errors.js";
import { APPLICATION_ID, FORMAT_VERSION, SCHEMA } from "../format.js";

const cells = (count: number): string => Array.from({ length: count }, (_, at) => `value->>${at}`).join();

/** How each table's columns come from a row in JSON. */
const COLUMNS = {
  meta: cells(2),
  sources: cells(6),
  areas: cells(9),
  names: cells(2),
  streets: `${cells(3)}, unhex(value->>3)`,
  tiles: cells(2),
};
type TableName = keyof typeof COLUMNS;

const MAX_BATCH_CHARACTERS = 500_000;
// A file that is not finished is thrown away, so it needs no journal. Names and tiles come in no order, and need the cache.
const SET_UP = `PRAGMA store.journal_mode = OFF; PRAGMA store.synchronous = OFF; PRAGMA store.cache_size = -48000;
  PRAGMA store.application_id = ${APPLICATION_ID}; PRAGMA store.user_version = ${FORMAT_VERSION}; BEGIN; ${SCHEMA}`;

export class IndexWriter {
  readonly counts: Record<TableName, number> = { meta: 0, sources: 0, areas: 0, names: 0, streets: 0, tiles: 0 };
  readonly #target: Target & { file: string };
  readonly #name: string;
  readonly #partial: string;
  readonly #batches = new Map<TableName, string[]>();
  readonly #inserts = new Map<TableName, ReturnType<Database["prepare"]>>();
  #characters = 0;
  #descriptor: number | undefined;
  #database: Database | undefined;

  constructor(target: Target & { file: string }) {
    this.#target = target;
    this.#name = target.name ?? target.file;
    this.#partial = partialPath(target.file);
  }

  open(): void {
    try {
      rmSync(this.#partial, { force: true });
      this.#descriptor = openSync(this.#partial, "wx", 0o600);
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
    this.#database = withFileErrors(this.#name, () =>
      openDatabase(this.#partial, "", (database) => database.exec(SET_UP)),
    );
  }

  insert(table: TableName, row: (string | number | null)[]): void {
    const text = JSON.stringify(row);
    if (!this.#batches.get(table)?.push(text)) this.#batches.set(table, [text]);
    this.counts[table]++;
    this.#characters += text.length;
    if (this.#characters >= MAX_BATCH_CHARACTERS) this.#flush();
  }

  finish(): void {
    this.#flush();
    withFileErrors(this.#name, () => this.#database?.exec("COMMIT"));
    this.#closeDatabase();
    if (!this.#ownsPartial())
      throw new GeosluiceError(
        `another run has begun to write ${this.#name}; let it finish, or use another -o`,
        "locked",
      );
    const { file, stats } = this.#target;
    try {
      fchmodSync(this.#descriptor as number, stats ? stats.mode & 0o777 : 0o666 & ~process.umask());
    } catch {
      // Not every file system has modes.
    }
    try {
      fsyncSync(this.#descriptor as number);
      renameSync(this.#partial, file);
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
  }

  /** Removes an unfinished file. */
  close(): void {
    this.#closeDatabase();
    if (this.#descriptor === undefined) return;
    if (this.#ownsPartial()) rmSync(this.#partial, { force: true });
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #ownsPartial(): boolean {
    return statSync(this.#partial, { throwIfNoEntry: false })?.ino === fstatSync(this.#descriptor as number).ino;
  }

  #closeDatabase(): void {
    if (this.#database) closeDatabase(this.#database);
    this.#database = undefined;
  }

  // Passing a row to libsql costs more than SQLite's work on it, so a batch is passed as one value.
  #flush(): void {
    for (const [table, rows] of this.#batches) {
      withFileErrors(this.#name, () => {
        const sql = `INSERT INTO store.${table} SELECT ${COLUMNS[table]} FROM json_each(?)`;
        const statement = this.#inserts.get(table) ?? (this.#database as Database).prepare(sql);
        this.#inserts.set(table, statement);
        statement.run([`[${rows}]`]);
      });
    }
    this.#batches.clear();
    this.#characters = 0;
  }
}

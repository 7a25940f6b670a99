// `FILE.resume`: the answers of the unfinished job that writes `FILE`.
import { rmSync } from "node:fs";
import type Sqlite from "libsql";
import { sum } from "../util/numbers.js";
import { DEFAULT_TTL_MS } from "./cache.js";
import { checkpoint, closeDatabase, type Database, scalar, withFileErrors } from "./database.js";
import { hashOf, KeyFilter } from "./key-filter.js";
import { GROUP_MARK } from "./keys.js";
import { openLocked } from "./lock.js";
import { SqliteStore } from "./sqlite.js";
import { FAILED_SOURCE, type Store, type StoredValue, type StoreEntry } from "./store.js";

export interface JournalOptions {
  /** Answers that are older are not reused. Without it they last as long as the journal. */
  ttlMs: number | undefined;
  readOnly: boolean;
  /** What the run takes from its answers, such as `--select`. */
  selection: string | undefined;
}

export interface EarlierAnswers {
  count: number;
  oldest: number;
  newest: number;
}

/** Of a job that is done: its answers stay beside another job's, go, or stay only for a run with another selection. */
export type OwnAnswers = "last" | "stale" | "reselect";

/** A rejection is cheap to get again, so it is no reason to keep the file. */
const COUNT_SPARE = `SELECT count(*) FROM answers WHERE rowid IN (SELECT value FROM json_each(?))
  AND stored_at > ? AND source != ? AND value NOT LIKE '{"kind":"rejected"%'`;
/** Also finds the numbered repeats of a key, and the members of a group. */
const FIND_ROWS = "SELECT rowid FROM answers WHERE key >= ?1 AND key < ?1 || '$'";

export class Journal implements Store {
  readonly path: string;
  /** The entries that the first release wrote, whose keys were made another way; undefined if there are none. */
  readonly v1Store: Store | undefined;
  /** The file has answers in it. */
  holdsAnswers: boolean;
  /** Earlier runs left answers whose keys have a group. */
  readonly hadGroups: boolean;
  readonly #database: Database;
  readonly #store: SqliteStore;
  readonly #readOnly: boolean;
  readonly #storedAfter: number;
  readonly #v1Until: number;
  readonly #lastEarlierRow: number;
  readonly #lastRunAt: number;
  readonly #selection: string | undefined;
  readonly #earlier = new Map<string, EarlierAnswers>();
  /** Whether this run has needed each earlier row, by its rowid. */
  readonly #isNeeded: Uint8Array;
  /** The keys of a journal that this run began. It need not be read for any other. */
  readonly #ownKeys: KeyFilter | undefined;
  readonly #findRows: Sqlite.Statement<unknown[]>;
  /** Rows of the first release whose copies under today's keys are about to be stored. */
  #moving: number[] = [];
  #needed = 0;
  #added = 0;
  #hasNotedRun = false;
  #isDamaged = false;

  private constructor(database: Database, path: string, { ttlMs, readOnly, selection }: JournalOptions) {
    this.path = path;
    this.#database = database;
    this.#readOnly = readOnly;
    this.#store = new SqliteStore(database, path, Math.max(ttlMs ?? 0, DEFAULT_TTL_MS));
    const number = (sql: string): number => Number(scalar(database, sql) ?? 0);
    const newest = number("SELECT stored_at FROM answers ORDER BY rowid DESC LIMIT 1");
    const hasTable = (name: string): boolean =>
      number(`SELECT count(*) FROM store.sqlite_schema WHERE name = '${name}'`) > 0;
    const hasJob = hasTable("job");
    this.#lastRunAt = Math.max(newest, hasJob ? number("SELECT last_run_at FROM job") : 0);
    this.#selection = selection;
    const now = Date.now();
    const isRepeat = hasTable("done") && scalar(database, "SELECT selection FROM done") === selection;
    const hasLapsed = isRepeat || (newest > 0 && now - this.#lastRunAt > Math.max(ttlMs ?? 0, DEFAULT_TTL_MS));
    if (hasLapsed && !readOnly) database.exec("DELETE FROM answers");
    // The bound is fixed now, so that what this run stores lasts to its end.
    this.#storedAfter = hasLapsed ? now - 1 : Math.max(0, now - 1 - (ttlMs ?? now));
    this.#lastEarlierRow = number("SELECT max(rowid) FROM answers");
    this.#isNeeded = new Uint8Array(this.#lastEarlierRow + 1);
    if (this.#lastEarlierRow === 0) this.#ownKeys = new KeyFilter();
    this.#findRows = database.prepare(FIND_ROWS).raw();
    const bySource = `SELECT source, count(*), min(stored_at), max(stored_at) FROM answers
      WHERE stored_at > ? AND source != ? GROUP BY source`;
    const groups = database.prepare(bySource).raw().all([this.#storedAfter, FAILED_SOURCE]);
    for (const [source, count, oldest, newest] of groups as [string, number, number, number][]) {
      this.#earlier.set(source, { count, oldest, newest });
    }
    this.holdsAnswers = this.#earlier.size > 0;
    this.hadGroups = number(`SELECT 1 FROM answers WHERE key > '${GROUP_MARK}' LIMIT 1`) > 0;
    this.#v1Until = hasJob ? number("SELECT v1_until FROM job") : number("SELECT max(stored_at) FROM answers");
    if (this.#v1Until > 0) this.v1Store = { get: (keys) => this.get(keys, this.#v1Until), put: () => {} };
  }

  /** Also locks the output. */
  static async open(output: string, path: string, options: JournalOptions): Promise<Journal> {
    const database = await openLocked(path, output);
    try {
      return withFileErrors(path, () => new Journal(database, path, options));
    } catch (error) {
      closeDatabase(database);
      throw error;
    }
  }

  /** What earlier runs left from these sources, or from any if none is named. */
  earlierAnswers(sources: string[]): EarlierAnswers {
    const all = [...this.#earlier].flatMap(([source, answers]) =>
      sources.length === 0 || sources.includes(source) ? answers : [],
    );
    return {
      count: sum(all.map(({ count }) => count)),
      oldest: Math.min(...all.map(({ oldest }) => oldest)),
      newest: Math.max(...all.map(({ newest }) => newest)),
    };
  }

  get(keys: string[], storedUntil = Number.POSITIVE_INFINITY): (StoredValue | undefined)[] {
    const own = this.#ownKeys;
    if (own && !keys.some((key) => own.mayHave(hashOf(key)))) return keys.map(() => undefined);
    try {
      return this.#store.get(keys, this.#storedAfter).map((row) => {
        if (!row || row.storedAt > storedUntil) return undefined;
        const { value, rowid, storedAt } = row;
        const use = (): boolean => {
          if (Number.isFinite(storedUntil)) this.#moving.push(rowid);
          return this.#need(rowid);
        };
        return rowid > this.#lastEarlierRow ? row : { value, earlier: { storedAt, use } };
      });
    } catch (error) {
      this.#isDamaged = true;
      throw error;
    }
  }

  put(entries: StoreEntry[]): void {
    if (!this.#hasNotedRun) withFileErrors(this.path, () => this.#noteRun());
    this.#store.put(entries);
    for (const { key } of entries) this.#ownKeys?.add(hashOf(key));
    this.#added += entries.filter(({ source }) => source !== FAILED_SOURCE).length;
    this.holdsAnswers ||= this.#added > 0;
    const moved = this.#moving.splice(0);
    if (moved.length > 0) withFileErrors(this.path, () => this.#delete("IN", moved));
  }

  /** The row with this key is done without its answer, which is therefore this job's. */
  noteDone(key: string): void {
    const rows = withFileErrors(this.path, () => this.#findRows.all([key])) as [number][];
    for (const [rowid] of rows) if (rowid <= this.#lastEarlierRow) this.#need(rowid);
  }

  /**
   * How many earlier answers stay once this run's job is done: those that it did not need, unless an edit of the input
   * explains them. That puts new queries in the place of a few old ones, whereas a truncated input brings no new ones,
   * and an unrelated one needs no old ones.
   */
  countSpare(): number {
    const parameters = [JSON.stringify(this.#unneeded()), this.#storedAfter, FAILED_SOURCE];
    const [[spare]] = withFileErrors(this.path, () => this.#database.prepare(COUNT_SPARE).raw().all(parameters)) as [
      [number],
    ];
    return spare <= Math.min(this.#needed, this.#added) ? 0 : spare;
  }

  /** Without `done` the job is unfinished, and all stays. An empty journal is never kept. */
  close(done?: { own: OwnAnswers; spare: number }): void {
    const database = this.#database;
    try {
      const isOver = done?.spare === 0 && done.own !== "reselect";
      if (isOver || scalar(database, "SELECT 1 FROM answers LIMIT 1") === undefined) {
        // The files are removed before closing, while the lock is still held.
        for (const suffix of ["-wal", "-journal", ""]) rmSync(this.path + suffix, { force: true });
      } else if (!this.#readOnly && !this.#isDamaged) {
        if (done) this.#leave(done.own);
        else if (this.#needed > 0) this.#noteRun();
        checkpoint(database);
      }
    } catch {
      // On a full disk the journal stays as it was, which loses no answer.
    }
    closeDatabase(database);
  }

  #leave(own: OwnAnswers): void {
    const database = this.#database;
    if (own === "reselect") {
      this.#noteRun();
      database.prepare("CREATE TABLE store.done AS SELECT ? AS selection").run([this.#selection]);
      return;
    }
    if (own === "stale") this.#delete("NOT IN", this.#unneeded());
    else database.exec(`DELETE FROM answers WHERE rowid > ${this.#lastEarlierRow}`);
    // This run is not one of the job that the rest belongs to, so it gives that no more time.
    if (this.#hasNotedRun) this.#noteRun(this.#lastRunAt);
  }

  /** Returns whether that is news. */
  #need(rowid: number): boolean {
    if (this.#isNeeded[rowid]) return false;
    this.#isNeeded[rowid] = 1;
    this.#needed++;
    return true;
  }

  #unneeded(): number[] {
    const rowids: number[] = [];
    for (let rowid = 1; rowid <= this.#lastEarlierRow; rowid++) if (!this.#isNeeded[rowid]) rowids.push(rowid);
    return rowids;
  }

  #delete(test: "IN" | "NOT IN", rowids: number[]): void {
    const sql = `DELETE FROM answers WHERE rowid ${test} (SELECT value FROM json_each(?))`;
    this.#database.prepare(sql).run([JSON.stringify(rowids)]);
  }

  #noteRun(at = Date.now()): void {
    this.#database.exec(`
      CREATE TABLE IF NOT EXISTS store.job AS SELECT 0 AS last_run_at, ${this.#v1Until} AS v1_until;
      UPDATE job SET last_run_at = ${at};
      DROP TABLE IF EXISTS store.done`);
    this.#hasNotedRun = true;
  }
}

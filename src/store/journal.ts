// `FILE.resume`: the answers of the unfinished job that writes `FILE`.
import { rmSync } from "node:fs";
import { sum } from "../util/numbers.js";
import { DEFAULT_TTL_MS } from "./cache.js";
import { checkpoint, closeDatabase, type Database, scalar, withFileErrors } from "./database.js";
import { openLocked } from "./lock.js";
import { SqliteStore } from "./sqlite.js";
import { FAILED_SOURCE, type Store, type StoredValue, type StoreEntry } from "./store.js";

export interface JournalOptions {
  /** Answers that are older are not reused. Without it they last as long as the journal. */
  ttlMs: number | undefined;
  readOnly: boolean;
}

/** The answers that earlier runs left from one source, and how many of them this run has needed. */
interface EarlierAnswers {
  count: number;
  used: number;
  oldest: number;
  newest: number;
}

export class Journal implements Store {
  readonly path: string;
  /** The entries that the first release wrote, whose keys were made another way; undefined if there are none. */
  readonly v1Store: Store | undefined;
  /** The file is there for the next run, and has answers in it. */
  holdsAnswers: boolean;
  readonly #database: Database;
  readonly #store: SqliteStore;
  readonly #readOnly: boolean;
  readonly #storedAfter: number;
  readonly #v1Until: number;
  readonly #lastEarlierRow: number;
  readonly #earlier = new Map<string, EarlierAnswers>();
  /** One bit for each earlier row. */
  readonly #used: Uint8Array;
  #added = 0;
  #hasNotedRun = false;
  #isDamaged = false;

  private constructor(database: Database, path: string, { ttlMs, readOnly }: JournalOptions) {
    this.path = path;
    this.#database = database;
    this.#readOnly = readOnly;
    this.#store = new SqliteStore(database, path, Math.max(ttlMs ?? 0, DEFAULT_TTL_MS));
    const number = (sql: string): number => Number(scalar(database, sql) ?? 0);
    const newest = number("SELECT stored_at FROM answers ORDER BY rowid DESC LIMIT 1");
    const hasJob = number("SELECT count(*) FROM store.sqlite_schema WHERE name = 'job'") > 0;
    const lastRunAt = Math.max(newest, hasJob ? number("SELECT last_run_at FROM job") : 0);
    const now = Date.now();
    const hasLapsed = newest > 0 && now - lastRunAt > Math.max(ttlMs ?? 0, DEFAULT_TTL_MS);
    if (hasLapsed && !readOnly) database.exec("DELETE FROM answers");
    // The bound is fixed now, so that what this run stores lasts to its end.
    this.#storedAfter = hasLapsed ? now - 1 : Math.max(0, now - 1 - (ttlMs ?? now));
    this.#lastEarlierRow = number("SELECT max(rowid) FROM answers");
    this.#used = new Uint8Array((this.#lastEarlierRow >> 3) + 1);
    const bySource = `SELECT source, count(*), min(stored_at), max(stored_at) FROM answers
      WHERE stored_at > ? AND source != ? GROUP BY source`;
    const groups = database.prepare(bySource).raw().all([this.#storedAfter, FAILED_SOURCE]);
    for (const [source, count, oldest, newest] of groups as [string, number, number, number][]) {
      this.#earlier.set(source, { count, used: 0, oldest, newest });
    }
    this.holdsAnswers = this.#earlier.size > 0;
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

  /** What earlier runs left; undefined if they left no answer. */
  earlierAnswers(): EarlierAnswers | undefined {
    const all = [...this.#earlier.values()];
    if (all.length === 0) return undefined;
    return {
      count: sum(all.map(({ count }) => count)),
      used: sum(all.map(({ used }) => used)),
      oldest: Math.min(...all.map(({ oldest }) => oldest)),
      newest: Math.max(...all.map(({ newest }) => newest)),
    };
  }

  get(keys: string[], storedUntil = Number.POSITIVE_INFINITY): (StoredValue | undefined)[] {
    try {
      return this.#store.get(keys, this.#storedAfter).map((row) => {
        if (!row || row.storedAt > storedUntil) return undefined;
        const { value, rowid, storedAt } = row;
        const use = (source: string): boolean => this.#use(rowid, source);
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
    this.#added += entries.filter(({ source }) => source !== FAILED_SOURCE).length;
    this.holdsAnswers ||= this.#added > 0;
  }

  /**
   * Whether the earlier answers belong to this run's job. They do if it needed most of those from some source: an
   * edited input does, and an empty, small or unrelated one does not.
   */
  isOfThisJob(countNewAnswers: boolean): boolean {
    const own = ({ used }: EarlierAnswers): number => used + (countNewAnswers && used > 0 ? this.#added : 0);
    return this.#earlier.size === 0 || [...this.#earlier.values()].some((answers) => own(answers) > answers.count / 2);
  }

  /** Keeps all the entries, only those of earlier runs, or none. An empty journal is never kept. */
  close(keep: "all" | "earlier" | "none"): void {
    const database = this.#database;
    try {
      if (keep === "none" || scalar(database, "SELECT 1 FROM answers LIMIT 1") === undefined) {
        this.holdsAnswers = false;
        // The files are removed before closing, while the lock is still held.
        for (const suffix of ["-wal", "-journal", ""]) rmSync(this.path + suffix, { force: true });
      } else if (!this.#readOnly && !this.#isDamaged) {
        if (keep === "earlier") database.exec(`DELETE FROM answers WHERE rowid > ${this.#lastEarlierRow}`);
        else if (this.earlierAnswers()?.used) this.#noteRun();
        checkpoint(database);
      }
    } catch {
      // On a full disk the journal stays as it was, which loses no answer.
    }
    closeDatabase(database);
  }

  #use(rowid: number, source: string): boolean {
    const [at, bit] = [rowid >> 3, 1 << (rowid & 7)];
    const bits = this.#used[at] as number;
    if (bits & bit) return false;
    this.#used[at] = bits | bit;
    const answers = this.#earlier.get(source);
    if (answers) answers.used++;
    return true;
  }

  #noteRun(): void {
    this.#database.exec(`
      CREATE TABLE IF NOT EXISTS store.job AS SELECT 0 AS last_run_at, ${this.#v1Until} AS v1_until;
      UPDATE job SET last_run_at = ${Date.now()}`);
    this.#hasNotedRun = true;
  }
}

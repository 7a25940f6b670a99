// What makes one row command differ from another.

import { hash } from "node:crypto";
import type { Start } from "../flow/order.js";
import type { ReadingHints } from "../formats/format.js";
import type { KnownColumns } from "../table/columns.js";
import type { Columns, InputRow, OutputRow } from "../table/row.js";
import type { Context } from "./context.js";
import type { Overrides } from "./overrides.js";

export interface Task {
  hints: ReadingHints;
  /** What the task takes from its answers, where the user chooses that. */
  selection?: string;
  prepare: (input: TaskInput, context: Context) => Promise<TaskPlan>;
}

/** The `selection` of a task that has `--select`. */
export function hashSelection(select: readonly [string, string][] = []): string {
  return hash("sha256", JSON.stringify(select), "base64url");
}

export interface TaskInput extends KnownColumns {
  /** The first 1,000 rows, whatever `--limit` and `--shard` take. Fewer if they are huge or a pipe is slow. */
  sample: readonly InputRow[];
  /** The sample is known to be the whole input. */
  isSampleWhole: boolean;
  overrides?: Overrides;
  /** The `--address` that another process of an engine's job guessed. It takes the place of a guess of this run's own. */
  guessedAddress?: string;
  /** Set if the output replaces the input. The task calls it when it leaves out a part of a row, or a row. */
  onLoss?: (why: string) => void;
}

export interface TaskPlan {
  /** The output's columns. */
  columns: Columns;
  /** Output rows may bring columns that `columns` lacks. */
  dynamicColumns?: boolean;
  /** The columns of failed rows, where these are not the output's. */
  rejectColumns?: Columns;
  /** The input columns, or paths, that the task reads; by default, all. */
  reads?: string[];
  /** The value of `--address` that the task guessed, if it had to. */
  guessedAddress?: string;
  /** Equal for rows that make the same query, and undefined for a row that makes none. Sharding hashes it. */
  identify?: (row: InputRow) => string | undefined;
  /** Picks the rows to work on; by default, all. */
  select?: (rows: InputRow[]) => InputRow[];
  /** How many rows one slot of the pool works on at once. */
  rowsPerCall?: number;
  /** Runs once before the first row, unless the job is only described. */
  setUp?: () => Promise<unknown>;
  /** Runs once after the last row, or when the run stops. */
  tearDown?: () => Promise<unknown>;
  /** The service may answer otherwise tomorrow, so only an unfinished job may reuse its answers. */
  answersGoStale?: boolean;
  /** Asked after the last row: whether the job's own settings made it fail, so that the user will mend and rerun it. */
  hasFailed?: () => boolean;
  /** Asked after the last row: whether a part of the `selection` found nothing, which may be a typo or the truth. */
  doubtsSelection?: () => boolean;
  /** A bundle's work, as pieces in output order. */
  split: (bundle: InputRow[]) => Start<OutputRow | OutputRow[]>[];
}

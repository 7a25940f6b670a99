// What makes one row command differ from another.
import type { Context } from "./context.js";
import type { Start } from "../flow/order.js";
import type { Overrides } from "./overrides.js";
import type { InputRow, OutputRow, Shape } from "../table/row.js";

export interface Work {
  /** The output's columns. */
  shape: Shape;
  /** Rows may bring columns that `shape` lacks. */
  open?: boolean;
  /** The columns of rows that fail, where these are not the output's. */
  unfit?: Shape;
  /** The input columns, or paths, that it reads; by default, all. */
  reads?: string[];
  /** Equal for rows that make the same query; none for a row that makes no query. Without it, rows are never equal. */
  identify?: (row: InputRow) => string | undefined;
  /** The rows that it takes, before they are bundled for good; by default, all. */
  select?: (rows: InputRow[]) => InputRow[];
  /** How many rows one slot of the pool works on at once. */
  rowsInCall?: number;
  /** A bundle's work, as pieces in output order. */
  split: (bundle: InputRow[]) => Start<OutputRow | OutputRow[]>[];
}

/** What a task knows that helps to read a file right. */
export interface ReadingHints {
  /** Whether the task would use a column of this name, which marks the header among the first lines. */
  wants: (name: string) => boolean;
  /** Whether bare lines of text would do as input. */
  takesText?: boolean;
  /** What the task reads from cells, and whether a text is that and no header. */
  data?: { name: string; test: (cell: string) => boolean };
}

export interface InputColumns {
  /** Those of the headers and the first bundle; none if the input is empty. */
  shape: Shape;
  /** Rows name their own columns, so more may appear later. */
  open: boolean;
  overrides?: Overrides;
}

export interface Task {
  hints: ReadingHints;
  prepare: (input: InputColumns, context: Context) => Promise<Work>;
}

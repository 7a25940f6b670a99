// Rows as they travel from a reader to a writer.
import type { Precision } from "../util/geo.js";
import type { NativeType } from "./native.js";

/** A number, array or object kept as its JSON text, so that no digit and no key order is lost. */
export class Json {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** `undefined` is a key that the row lacks. */
export type Value = string | number | boolean | Json | null | undefined;

export type ColumnType = "string" | "number" | "integer" | "boolean" | "json";

export interface Column {
  /** Unique within its row. */
  readonly name: string;
  /** The header as it was written, where that was blank, padded or repeated. */
  readonly label?: string;
  readonly type?: ColumnType;
  /** The type in the Parquet or Arrow input; `tentative` where a `map` function may have changed it. */
  readonly native?: NativeType & { tentative?: boolean };
  /** The text comes from a server, so CSV output guards it against being run as a formula. */
  readonly untrusted?: boolean;
  /** Set on a struct column, which flat formats spread over `NAME.key` columns. Lists the known members. */
  readonly struct?: Columns;
  /** The members that the first rows' objects show in it, by their whole paths: `location.street`. */
  readonly paths?: readonly string[];
  /** Whether any of those objects has this path, even one that `paths` leaves out. */
  readonly hasPath?: (path: string) => boolean;
}

/** Rows with the same columns share one array, so that work on the columns is done once; see `memoizeByColumns`. */
export type Columns = readonly Column[];

export interface Row {
  readonly columns: Columns;
  readonly values: readonly Value[];
  readonly file: string;
  readonly line: number;
  /** In a shard: which row of the whole input this is, or came from; from 1. */
  readonly ordinal?: number;
}

export interface InputRow extends Row {
  /** In characters, roughly. */
  readonly size: number;
  /** Why the row could not be read, with its place and its text. */
  readonly problem?: string;
}

export const STATUSES = ["ok", "imprecise", "no_match", "skipped", "error"] as const;
export type Status = (typeof STATUSES)[number];

export interface OutputRow extends Row {
  readonly status: Status;
  /** Set only if the row made requests. */
  readonly timeMs?: number;
  readonly error?: string;
  readonly precision?: Precision;
  /** `--update` or `--overwrite` copied the row as it was. */
  readonly kept?: boolean;
  /** The row failed, and cannot be tried again from what is written of it. */
  readonly needsInput?: boolean;
  /** A failed row that lacks the output's columns, and so can be written only to `--rejects`. */
  readonly rejectOnly?: boolean;
  /** Why `map` failed on the row. It is not the `error`, which is logged for each row and not once for the chunk. */
  readonly chunkError?: string;
  /** A progress marker for the Spark and Beam adapters; not data. */
  readonly progressMarker?: boolean;
}

export function memoizeByColumns<Plan>(plan: (columns: Columns) => Plan): (columns: Columns) => Plan {
  const plans = new WeakMap<Columns, Plan>();
  return (columns) => {
    if (!plans.has(columns)) plans.set(columns, plan(columns));
    return plans.get(columns) as Plan;
  };
}

/** How many cells are handled at a time. An empty cell takes no room in a file, but does in memory. */
export const MAX_CELLS = 1_000_000;

export function rowsAtATime(width: number): number {
  return Math.ceil(MAX_CELLS / Math.max(width, 1));
}

/** Splits the rows of a table that is `width` columns wide into slices of about `MAX_CELLS`. */
export function* inSlices<Item>(rows: Item[], width: number): Generator<Item[]> {
  const size = rowsAtATime(width);
  if (rows.length <= size) yield rows;
  else for (let from = 0; from < rows.length; from += size) yield rows.slice(from, from + size);
}

const MAX_INTERNED = 1000;

/** Returns a function that gives the same `Columns` array for equal lists of names. */
export function columnsInterner(column: (name: string) => Column = (name) => ({ name })): (names: string[]) => Columns {
  const columnLists = new Map<string, Columns>();
  let last: Columns = [];
  return (names) => {
    if (names.length === last.length && names.every((name, index) => name === last[index]?.name)) return last;
    const key = JSON.stringify(names);
    if (columnLists.size >= MAX_INTERNED) columnLists.clear();
    last = columnLists.get(key) ?? names.map(column);
    columnLists.set(key, last);
    return last;
  };
}

/** Every column once, in the order of first appearance. */
export function union(columnLists: Iterable<Columns>): Columns {
  const byName = new Map<string, Column>();
  for (const columns of new Set(columnLists)) {
    for (const column of columns) if (!byName.has(column.name)) byName.set(column.name, column);
  }
  return [...byName.values()];
}

export function positions(columns: Columns): Map<string, number> {
  return new Map(columns.map(({ name }, index) => [name, index]));
}

/** A value as the text of a cell. Numbers are plain decimals, never with an exponent. */
export function textOf(value: Value): string {
  if (typeof value === "string") return value;
  if (value instanceof Json) return value.text;
  if (typeof value !== "number") return value === null || value === undefined ? "" : String(value);
  const text = String(value);
  return text.includes("e")
    ? value.toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 17 })
    : text;
}

export function jsonOf(value: Value): string {
  if (value instanceof Json) return value.text;
  return typeof value === "number" && Number.isFinite(value) ? textOf(value) : JSON.stringify(value ?? null);
}

/** A row with these cells, from the same place in the input as `source`. */
export function rowFrom(
  { file, line, ordinal }: Row,
  columns: Columns,
  values: readonly Value[],
  status: Status,
): OutputRow {
  return { columns, values, file, line, ordinal, status };
}

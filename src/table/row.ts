// Rows as they travel from a reader to a writer.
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
  /** Its type in the Parquet or Arrow file that it came from; `tentative` where a function may have changed it. */
  readonly native?: NativeType & { tentative?: boolean };
  /** Its text comes from a server. */
  readonly remote?: boolean;
  /** An object in it is a struct, which flat formats spread over `NAME.key` columns. Lists the members known beforehand. */
  readonly struct?: Shape;
  /** The members that the first rows' objects show in it, by their whole paths: `location.street`. */
  readonly paths?: readonly string[];
}

/** Rows of one shape share one array, so work on a shape is done once; see `perShape`. */
export type Shape = readonly Column[];

export interface Row {
  readonly shape: Shape;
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
  /** Only where the row made requests. */
  readonly timeMs?: number;
  readonly error?: string;
  /** It failed, and has no place among the output's columns. */
  readonly unfit?: boolean;
  /** It is a word to an adapter, and no row of the user's. */
  readonly mark?: boolean;
}

export function perShape<Plan>(plan: (shape: Shape) => Plan): (shape: Shape) => Plan {
  const plans = new WeakMap<Shape, Plan>();
  return (shape) => {
    if (!plans.has(shape)) plans.set(shape, plan(shape));
    return plans.get(shape) as Plan;
  };
}

const REMEMBERED_SHAPES = 1000;

/** Gives equal lists of names the same shape. */
export function shapeMaker(column: (name: string) => Column = (name) => ({ name })): (names: string[]) => Shape {
  const shapes = new Map<string, Shape>();
  let last: Shape = [];
  return (names) => {
    if (names.length === last.length && names.every((name, index) => name === last[index]?.name)) return last;
    const key = JSON.stringify(names);
    if (shapes.size >= REMEMBERED_SHAPES) shapes.clear();
    last = shapes.get(key) ?? names.map(column);
    shapes.set(key, last);
    return last;
  };
}

/** Every column once, in the order of first appearance. */
export function union(shapes: Iterable<Shape>): Shape {
  const columns = new Map<string, Column>();
  for (const shape of new Set(shapes)) {
    for (const column of shape) if (!columns.has(column.name)) columns.set(column.name, column);
  }
  return [...columns.values()];
}

export function positions(shape: Shape): Map<string, number> {
  return new Map(shape.map(({ name }, index) => [name, index]));
}

/** As it stands in a cell. Numbers are plain decimals. */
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
  shape: Shape,
  values: readonly Value[],
  status: Status,
): OutputRow {
  return { shape, values, file, line, ordinal, status };
}

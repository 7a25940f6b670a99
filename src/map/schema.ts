// `--schema`: fixes the columns of what a function yields, and checks their values.

import { type Column, type Columns, type ColumnType, Json, jsonOf, textOf, type Value } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";

/** What a function yielded is wrong, so running it again would not help. */
export class InvalidOutputError extends Error {}

const TYPES: Record<ColumnType, RegExp> = {
  string: /^(string|text)$/,
  integer: /^(integer|int|long|bigint)$/,
  number: /^(number|float|double)$/,
  boolean: /^(boolean|bool)$/,
  json: /^(json|object|array|struct)$/,
};

const PATTERNS: Partial<Record<ColumnType, RegExp>> = {
  integer: /^-?(0|[1-9]\d*)$/,
  number: /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/,
  boolean: /^(true|false)$/,
};

/** A type alone is for the column `unnamed`. */
export function parseSchema(schema: unknown, unnamed: string | undefined): Columns {
  const items =
    typeof schema === "string" ? schema.split(",") : Object.entries(schema as object).map((pair) => pair.join(":"));
  const columns = items.map((item): Column => {
    const [, name = unnamed, given = ""] = /^(?:(.+):)?(.*)$/s.exec(item.trim()) ?? [];
    const type = (Object.keys(TYPES) as ColumnType[]).find((known) => TYPES[known].test(given.trim().toLowerCase()));
    if (name !== undefined && type) return { name: name.trim(), type };
    throw new GeosluiceError(`--schema: "${item}" is not NAME:TYPE; the types are ${Object.keys(TYPES).join(", ")}`);
  });
  const repeated = columns.find(({ name }, index) => columns.findIndex((column) => column.name === name) < index);
  if (repeated) throw new GeosluiceError(`--schema names "${repeated.name}" twice`);
  return columns;
}

/** Text that spells the type passes too, since a CSV cell can be nothing else. */
export function conform(value: Value, { name, type }: Column): Value {
  if (value === undefined || value === null || type === undefined || type === "json") return value ?? null;
  const pattern = PATTERNS[type];
  if (pattern ? value === "" : typeof value === "string") return pattern ? null : value;
  if (pattern?.test(textOf(value))) return new Json(textOf(value));
  throw new InvalidOutputError(`"${name}" is ${jsonOf(value).slice(0, 80)}, but the schema says ${type}`);
}

export function conformAll(entries: [string, Value][], schema: Columns): [string, Value][] {
  const given = new Map(entries);
  const conformed = schema.map((column): [string, Value] => [column.name, conform(given.get(column.name), column)]);
  for (const { name } of schema) given.delete(name);
  const [stray] = [...given].find(([, value]) => value !== undefined) ?? [];
  if (stray !== undefined)
    throw new InvalidOutputError(`"${stray}" is not in the schema; add it there, or leave it out`);
  return conformed;
}

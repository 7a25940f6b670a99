// Column mode: the function yields one value for each row, which is appended as a column or replaces one.
import type { Settings } from "../options/types.js";

import { keptColumns, selectColumns } from "../table/column-list.js";
import { cellReader, matchColumn, readerIn } from "../table/columns.js";
import { parseValue } from "../table/json-text.js";
import { fromPlain, isRecord, objectJson, toObject, toPlain } from "../table/plain.js";
import {
  type Column,
  type Columns,
  type InputRow,
  jsonOf,
  memoizeByColumns,
  type OutputRow,
  positions,
  rowFrom,
  type Status,
  textOf,
  type Value,
} from "../table/row.js";
import type { TaskInput } from "../task/task.js";
import { withOriginalDigits } from "./digits.js";
import type { Mode } from "./mode.js";
import { conform, conformAll, InvalidOutputError } from "./schema.js";

export function columnMode(
  input: TaskInput,
  schema: Columns | undefined,
  options: Settings<"map"> & { into: string },
): Mode {
  const { column, others } = readSchema(options.into, schema);
  const kept = keptColumns(input, options.keep ?? others);
  const layoutOf = memoizeByColumns((columns) => layOut(columns, kept?.of(columns), column));
  const withValue = (row: InputRow, value: Value, status: Status): OutputRow => {
    const { columns, sources } = layoutOf(row.columns);
    const values = sources.map((read) => (read ? read(row) : value));
    return rowFrom(row, columns, values, status);
  };
  const reads =
    options.from === undefined || input.columns.length === 0 ? undefined : fromColumns(input.columns, options.from);
  const isReplaced = (name: string): boolean => `${name}.`.startsWith(`${column.name}.`);
  // A rerun on the output would put the finished rows through the function again.
  const readsOwnColumn = reads?.some(isReplaced) ?? true;
  const losesCell = ({ columns, values }: InputRow): boolean =>
    columns.some(({ name }, index) => isReplaced(name) && textOf(values[index]) !== "");
  const readers = reads?.map((name) => [name, cellReader(name)] as const);
  const cellsOf = (row: InputRow): [string, Value][] =>
    readers?.map(([name, read]) => [name, read(row)]) ?? row.columns.map(({ name }, at) => [name, row.values[at]]);
  const withYield = (row: InputRow, text: string): OutputRow =>
    withValue(row, parseValue(withOriginalDigits(text, cellsOf(row), column)), "ok");
  return {
    columns: layoutOf(input.columns).columns,
    dynamicColumns: !schema,
    onePerRow: true,
    reads,
    valueOf: input.columns.length > 0 ? valueReader(input.columns, options.from) : toObject,
    encode: (yielded) => jsonOf(check(yielded, column)),
    output: (rows, texts) => rows.map((row, index) => withYield(row, texts[index] as string)),
    failed: (row) => ({ ...withValue(row, null, "error"), needsInput: readsOwnColumn || losesCell(row) }),
  };
}

function membersIn(columns: Columns, struct: string): Columns {
  return columns.filter(({ name }) => name.startsWith(`${struct}.`));
}

/** A schema lists the struct's members or, if it names the column itself, the whole output. */
function readSchema(name: string, schema: Columns | undefined): { column: Column; others?: string } {
  if (!schema) return { column: { name, struct: [] } };
  const scalar = schema.find((column) => column.name === name);
  const members = membersIn(schema, name);
  if (!scalar && members.length === 0) return { column: { name, struct: schema } };
  const struct = members.map((member) => ({ ...member, name: member.name.slice(name.length + 1) }));
  const others = schema.filter((column) => column !== scalar && !members.includes(column));
  return { column: scalar ?? { name, struct }, others: others.map((column) => column.name).join(",") || undefined };
}

function check(yielded: unknown, column: Column): Value {
  if (!column.struct?.length || yielded === null || yielded === undefined) return conform(fromPlain(yielded), column);
  if (!isRecord(yielded))
    throw new InvalidOutputError(`the schema wants an object; for a scalar, write --schema ${column.name}:TYPE`);
  const entries = Object.entries(yielded).map(([name, value]): [string, Value] => [name, fromPlain(value)]);
  return objectJson(conformAll(entries, column.struct));
}

function fromColumns(columns: Columns, from: string): string[] {
  // A struct that was written to a flat format comes back as its `NAME.key` columns.
  const spread = matchColumn(columns, from) === undefined ? membersIn(columns, from) : [];
  return spread.length > 0 ? spread.map(({ name }) => name) : selectColumns(columns, from, "--from");
}

function valueReader(columns: Columns, from: string | undefined): (row: InputRow) => unknown {
  if (from === undefined) return (row) => toObject(row);
  const names = fromColumns(columns, from);
  const spread = names.every((name) => name.startsWith(`${from}.`));
  const readers = names.map((name) => {
    const cell = cellReader(name);
    return {
      key: spread ? name.slice(from.length + 1) : name,
      read: (row: InputRow) => toPlain(cell(row)) ?? null,
    };
  });
  const [only] = readers;
  if (only && readers.length === 1 && !spread) return only.read;
  return (row) => Object.fromEntries(readers.map(({ key, read }) => [key, read(row)]));
}

/** A source reads a cell of the input row; none stands for the new value. */
function layOut(
  input: Columns,
  kept: string[] | undefined,
  column: Column,
): { columns: Columns; sources: (((row: InputRow) => Value) | undefined)[] } {
  const inputAt = positions(input);
  const replaced = (name: string): boolean => name.startsWith(`${column.name}.`);
  const names = [
    ...new Set([...(kept ?? inputAt.keys()), column.name].map((name) => (replaced(name) ? column.name : name))),
  ];
  return {
    columns: names.map((name) => (name === column.name ? column : (input[inputAt.get(name) ?? -1] ?? { name }))),
    sources: names.map((name) => (name === column.name ? undefined : readerIn(input, name))),
  };
}

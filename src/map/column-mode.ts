// Column mode: the function yields one value for each row, which is appended as a column or replaces one.

import { cellReader, keptColumns, matchColumn, readerIn, selectColumns } from "../table/columns.js";
import { parseValue } from "../table/json-text.js";
import { fromPlain, isRecord, objectJson, toObject, toPlain } from "../table/plain.js";
import {
  type Column,
  type InputRow,
  jsonOf,
  type OutputRow,
  perShape,
  positions,
  rowFrom,
  type Shape,
  type Status,
  type Value,
} from "../table/row.js";
import type { InputColumns } from "../task/task.js";
import type { Mode, ModeOptions } from "./mode.js";
import { conform, conformAll, Misfit } from "./schema.js";

export function columnMode(
  input: InputColumns,
  schema: Shape | undefined,
  options: ModeOptions & { into: string },
): Mode {
  const { column, others } = readSchema(options.into, schema);
  const kept = keptColumns(input, options.keep ?? others);
  const layoutOf = perShape((shape) => layOut(shape, kept, column));
  const withValue = (row: InputRow, value: Value, status: Status): OutputRow => {
    const { shape, sources } = layoutOf(row.shape);
    const values = sources.map((read) => (read ? read(row) : value));
    return rowFrom(row, shape, values, status);
  };
  return {
    shape: layoutOf(input.shape).shape,
    open: !schema,
    oneForEach: true,
    reads: options.from === undefined || input.shape.length === 0 ? undefined : fromColumns(input.shape, options.from),
    valueOf: input.shape.length > 0 ? valueReader(input.shape, options.from) : toObject,
    encode: (yielded) => jsonOf(check(yielded, column)),
    output: (rows, texts) => rows.map((row, index) => withValue(row, parseValue(texts[index] as string), "ok")),
    failed: (row) => withValue(row, null, "error"),
  };
}

function membersIn(shape: Shape, struct: string): Shape {
  return shape.filter(({ name }) => name.startsWith(`${struct}.`));
}

/** A schema lists the struct's members or, if it names the column itself, the whole output. */
function readSchema(name: string, schema: Shape | undefined): { column: Column; others?: string } {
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
    throw new Misfit(`the schema wants an object; for a scalar, write --schema ${column.name}:TYPE`);
  const entries = Object.entries(yielded).map(([name, value]): [string, Value] => [name, fromPlain(value)]);
  return objectJson(conformAll(entries, column.struct));
}

function fromColumns(shape: Shape, from: string): string[] {
  // A struct that went through a flat format.
  const spread = matchColumn(shape, from) === undefined ? membersIn(shape, from) : [];
  return spread.length > 0 ? spread.map(({ name }) => name) : selectColumns(shape, from, "--from");
}

function valueReader(shape: Shape, from: string | undefined): (row: InputRow) => unknown {
  if (from === undefined) return (row) => toObject(row);
  const names = fromColumns(shape, from);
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
  input: Shape,
  kept: string[] | undefined,
  column: Column,
): { shape: Shape; sources: (((row: InputRow) => Value) | undefined)[] } {
  const inputAt = positions(input);
  const replaced = (name: string): boolean => name.startsWith(`${column.name}.`);
  const names = [
    ...new Set([...(kept ?? inputAt.keys()), column.name].map((name) => (replaced(name) ? column.name : name))),
  ];
  return {
    shape: names.map((name) => (name === column.name ? column : (input[inputAt.get(name) ?? -1] ?? { name }))),
    sources: names.map((name) => (name === column.name ? undefined : readerIn(input, name))),
  };
}

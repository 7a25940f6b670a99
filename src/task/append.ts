// The work of every command that writes each row back with a look-up's fields.
import { GeosluiceError } from "../util/errors.js";
import { NO_EFFORT } from "../flow/outcome.js";
import { cellReader, keptColumns, readerIn, selectColumns } from "../table/columns.js";
import { chooseFields, type Field, type FieldSet, type Finding } from "./fields.js";
import { overrider, type ReadOverride } from "./overrides.js";
import {
  type InputRow,
  Json,
  type OutputRow,
  perShape,
  positions,
  type Row,
  rowFrom,
  type Shape,
  type Status,
  type Value,
} from "../table/row.js";
import type { InputColumns, Work } from "./task.js";

export interface AppendOptions {
  keep?: string;
  fields?: string;
  prefix: string;
  update?: boolean;
  overwrite?: boolean;
}

/** A query; nothing for a blank row; or why the row cannot be asked. */
export type QueryReader<Query> = (row: Row) => Query | undefined | { invalid: string };

/** A row that was never looked up has a bare finding, so a command's own facts are all optional. */
export interface Lookup<Query, Found extends Finding> extends FieldSet<Found> {
  queryOf: QueryReader<Query>;
  find: (query: Query) => Promise<Found>;
  readOverride: ReadOverride<Found>;
  reads: string[];
  identify: Work["identify"];
}

export function appendFields<Query extends object, Found extends Finding>(
  columns: InputColumns,
  lookup: Lookup<Query, Found>,
  options: AppendOptions,
): Work {
  const input = columns.shape;
  const kept = keptColumns(columns, options.keep);
  const fields = addedFields(input, kept, lookup, options);
  const layoutOf = perShape((shape) => layOut(shape, kept, fields, options));
  const isDone = doneBefore(input, options);
  const overrides = input.length > 0 ? columns.overrides : undefined;
  const overridden = overrides && overrider(input, overrides, options.prefix, lookup.readOverride);

  const finish = (row: InputRow, found: Found): OutputRow => {
    const { shape, sources } = layoutOf(row.shape);
    const values = sources.map(({ read, field }) => (field ? (field.value(found) ?? null) : read(row)));
    const timeMs = found.effort.attempts > 0 ? found.effort.timeMs : undefined;
    const { file, line, ordinal } = row;
    return { shape, values, file, line, ordinal, status: found.status, error: found.error, timeMs };
  };
  const copy = (row: InputRow): OutputRow => {
    const { shape, sources } = layoutOf(row.shape);
    const values = sources.map(({ read, field }) => (field ? retype(read(row), field) : read(row)));
    return rowFrom(row, shape, values, "ok");
  };
  const unasked = (row: InputRow, status: Status, error?: string): OutputRow =>
    finish(row, { status, error, effort: NO_EFFORT } as Found);
  const start = (row: InputRow): OutputRow | Promise<OutputRow> => {
    if (row.problem) return unasked(row, "error", row.problem);
    const known = overridden?.(row);
    if (known) return finish(row, known);
    if (isDone(row)) return copy(row);
    const query = lookup.queryOf(row);
    if (!query) return unasked(row, "skipped");
    if ("invalid" in query) return unasked(row, "error", `${row.file}, line ${row.line}: ${query.invalid}`);
    return lookup.find(query).then((found) => finish(row, found));
  };
  const layOutFirst = (bundle: InputRow[]): InputRow[] => {
    // A clash must stop the run before any row of its bundle is paid for.
    for (const row of bundle) layoutOf(row.shape);
    return bundle;
  };
  return {
    shape: layoutOf(input).shape,
    reads: overrides ? [...lookup.reads, ...selectColumns(input, overrides.on, "--on")] : lookup.reads,
    identify: lookup.identify,
    split: (bundle) => layOutFirst(bundle).map((row) => () => start(row)),
  };
}

/** The fields asked for, and any that an earlier run left in the output, which would otherwise go stale. */
function addedFields<Found>(
  input: Shape,
  kept: string[] | undefined,
  set: FieldSet<Found>,
  options: AppendOptions,
): Field<Found>[] {
  const present = new Set(kept ?? positions(input).keys());
  const redo = options.update || options.overwrite;
  const left = [...set.usual, ...set.onRequest].filter(({ name }) => redo && present.has(options.prefix + name));
  const fields = new Set([...chooseFields(set, options.fields), ...left]);
  const prefixed = [...fields].map((field) => ({ ...field, name: options.prefix + field.name }));
  const { selected = [] } = set;
  const twice = selected.find(({ name }) => prefixed.some((field) => field.name === name));
  if (twice) {
    throw new GeosluiceError(`--select: "${twice.name}" is also an added field; choose another name or --prefix`);
  }
  return [...selected, ...prefixed];
}

interface Layout<Found> {
  shape: Shape;
  /** For each output column: its cell in the input row, and the field that fills it anew. */
  sources: { read: (row: Row) => Value; field: Field<Found> | undefined }[];
}

function layOut<Found>(
  input: Shape,
  kept: string[] | undefined,
  fields: Field<Found>[],
  options: AppendOptions,
): Layout<Found> {
  const inputAt = positions(input);
  const clash = fields.find(({ name }) => inputAt.has(name));
  if (clash && !options.update && !options.overwrite) {
    const rename = clash.name.startsWith(options.prefix) ? "--prefix" : "--select";
    throw new GeosluiceError(
      `the input already has a column "${clash.name}". Use --update to redo the rows that are not ok, ` +
        `--overwrite to redo all, or ${rename} to add columns under other names`,
    );
  }
  const added = new Map(fields.map((field) => [field.name, field]));
  const names = [...new Set([...(kept ?? inputAt.keys()), ...added.keys()])];
  return {
    shape: names.map((name) => added.get(name) ?? input[inputAt.get(name) ?? -1] ?? { name }),
    sources: names.map((name) => ({ read: readerIn(input, name), field: added.get(name) })),
  };
}

function doneBefore(input: Shape, { update, prefix }: AppendOptions): (row: InputRow) => boolean {
  if (!update) return () => false;
  const name = `${prefix}status`;
  const added = input.some((column) => prefix !== "" && column.name.startsWith(prefix));
  if (added && !positions(input).has(name)) {
    throw new GeosluiceError(`--update needs the column "${name}" to tell which rows are done; --overwrite redoes all`);
  }
  const status = cellReader(name);
  return (row) => status(row) === "ok";
}

/** Gives a field that went through a text format its type back. */
function retype(value: Value, { type }: Field<never>): Value {
  if (typeof value !== "string") return value ?? null;
  if (value === "") return null;
  if (type === "boolean" && /^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
  const numeric = (type === "number" || type === "integer") && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value);
  return numeric ? new Json(value) : value;
}

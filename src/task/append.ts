// The work of every command that writes each row back with a look-up's fields.

import { NO_STATS } from "../flow/outcome.js";
import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { cellReader, keptColumns, readerIn, selectColumns } from "../table/columns.js";
import {
  type Columns,
  type InputRow,
  Json,
  memoizeByColumns,
  type OutputRow,
  positions,
  type Row,
  rowFrom,
  type Status,
  type Value,
} from "../table/row.js";
import { atLine, GeosluiceError } from "../util/errors.js";
import { chooseFields, type Field, type FieldSet, type LookupResult } from "./fields.js";
import { overrider, type ReadOverride } from "./overrides.js";
import type { TaskInput, TaskPlan } from "./task.js";

type AppendOptions = Settings<LookupCommand> & { prefix: string };

/** A query; nothing for a blank row; or why the row cannot be asked. */
export type QueryReader<Query> = (row: Row) => Query | undefined | { invalid: string };

/** A row that was never looked up gets a plain `LookupResult`, so all that `Result` adds to it must be optional. */
export interface LookupSpec<Query, Result extends LookupResult> extends FieldSet<Result> {
  queryOf: QueryReader<Query>;
  find: (query: Query) => Promise<Result>;
  readOverride: ReadOverride<Result>;
  reads: string[];
  identify: TaskPlan["identify"];
}

export function appendFields<Query extends object, Result extends LookupResult>(
  inputInfo: TaskInput,
  lookup: LookupSpec<Query, Result>,
  options: AppendOptions,
): TaskPlan {
  const input = inputInfo.columns;
  const kept = keptColumns(inputInfo, options.keep);
  const fields = addedFields(input, kept, lookup, options);
  const layoutOf = memoizeByColumns((columns) => layOut(columns, kept, fields, options));
  const isDone = doneBefore(input, options);
  const overrides = input.length > 0 ? inputInfo.overrides : undefined;
  const overridden = overrides && overrider(input, overrides, options.prefix, lookup.readOverride);

  const finish = (row: InputRow, result: Result): OutputRow => {
    const { columns, sources } = layoutOf(row.columns);
    const values = sources.map(({ read, field }) => (field ? (field.value(result) ?? null) : read(row)));
    const timeMs = result.stats.attempts > 0 ? result.stats.timeMs : undefined;
    const { file, line, ordinal } = row;
    return { columns, values, file, line, ordinal, status: result.status, error: result.error, timeMs };
  };
  const copy = (row: InputRow): OutputRow => {
    const { columns, sources } = layoutOf(row.columns);
    const values = sources.map(({ read, field }) => (field ? retype(read(row), field) : read(row)));
    return rowFrom(row, columns, values, "ok");
  };
  const withoutLookup = (row: InputRow, status: Status, error?: string): OutputRow =>
    finish(row, { status, error, stats: NO_STATS } as Result);
  const start = (row: InputRow): OutputRow | Promise<OutputRow> => {
    if (row.problem) return withoutLookup(row, "error", row.problem);
    const known = overridden?.(row);
    if (known) return finish(row, known);
    if (isDone(row)) return copy(row);
    const query = lookup.queryOf(row);
    if (!query) return withoutLookup(row, "skipped");
    if ("invalid" in query) return withoutLookup(row, "error", `${atLine(row.file, row.line)}: ${query.invalid}`);
    return lookup.find(query).then((result) => finish(row, result));
  };
  const layOutFirst = (bundle: InputRow[]): InputRow[] => {
    // A clash must stop the run before any row of its bundle is paid for.
    for (const row of bundle) layoutOf(row.columns);
    return bundle;
  };
  return {
    columns: layoutOf(input).columns,
    reads: overrides ? [...lookup.reads, ...selectColumns(input, overrides.on, "--on")] : lookup.reads,
    identify: lookup.identify,
    split: (bundle) => layOutFirst(bundle).map((row) => () => start(row)),
  };
}

/** The fields asked for, and any that an earlier run left in the output, which would otherwise go stale. */
function addedFields<Result>(
  input: Columns,
  kept: string[] | undefined,
  set: FieldSet<Result>,
  options: AppendOptions,
): Field<Result>[] {
  const present = new Set(kept ?? positions(input).keys());
  const redo = options.update || options.overwrite;
  const left = [...set.defaults, ...set.optional].filter(({ name }) => redo && present.has(options.prefix + name));
  const fields = new Set([...chooseFields(set, options.fields), ...left]);
  const prefixed = [...fields].map((field) => ({ ...field, name: options.prefix + field.name }));
  const { selected = [] } = set;
  const twice = selected.find(({ name }) => prefixed.some((field) => field.name === name));
  if (twice) {
    throw new GeosluiceError(`--select: "${twice.name}" is also an added field; choose another name or --prefix`);
  }
  return [...selected, ...prefixed];
}

interface OutputLayout<Result> {
  columns: Columns;
  /** For each output column: its cell in the input row, and the field that fills it anew. */
  sources: { read: (row: Row) => Value; field: Field<Result> | undefined }[];
}

function layOut<Result>(
  input: Columns,
  kept: string[] | undefined,
  fields: Field<Result>[],
  options: AppendOptions,
): OutputLayout<Result> {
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
    columns: names.map((name) => added.get(name) ?? input[inputAt.get(name) ?? -1] ?? { name }),
    sources: names.map((name) => ({ read: readerIn(input, name), field: added.get(name) })),
  };
}

function doneBefore(input: Columns, { update, prefix }: AppendOptions): (row: InputRow) => boolean {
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

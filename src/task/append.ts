// The work of every command that writes each row back with a look-up's fields.

import { NO_STATS } from "../flow/outcome.js";
import { keptColumns, selectColumns } from "../table/column-list.js";
import {
  type InputRow,
  Json,
  memoizeByColumns,
  type OutputRow,
  type Row,
  rowFrom,
  type Status,
  textOf,
  type Value,
} from "../table/row.js";
import { atLine } from "../util/errors.js";
import type { Context } from "./context.js";
import type { Field, FieldSet, LookupResult } from "./fields.js";
import { type AppendOptions, layOut, planFields } from "./layout.js";
import { overrider, type ReadOverride } from "./overrides.js";
import type { TaskInput, TaskPlan } from "./task.js";
import { type UpdateRules, updater } from "./update.js";

/** A query; nothing for a blank row; or why the row cannot be asked. */
export type QueryReader<Query> = (row: Row) => Query | undefined | { invalid: string };

/** A row that was never looked up gets a plain `LookupResult`, so all that `Result` adds to it must be optional. */
export interface LookupSpec<Query, Result extends LookupResult> extends FieldSet<Result> {
  queryOf: QueryReader<Query>;
  find: (query: Query) => Promise<Result>;
  readOverride: ReadOverride<Result>;
  reads: string[];
  identify: TaskPlan["identify"];
  update?: UpdateRules<Result>;
}

export function appendFields<Query extends object, Result extends LookupResult>(
  input: TaskInput,
  lookup: LookupSpec<Query, Result>,
  options: AppendOptions,
  { log, ledger }: Context,
): TaskPlan {
  const { update: rules = {}, selected = [] } = lookup;
  const kept = keptColumns(input, options.keep);
  const { fields, earlier } = planFields(
    input,
    kept?.of(input.columns),
    { ...lookup, point: rules.point ?? [] },
    options,
    log,
  );
  const layoutOf = memoizeByColumns((columns) => layOut(columns, kept?.of(columns), fields, options));
  const updating = earlier && updater({ earlier, selected: selected.map(({ name }) => name) }, rules, options, log);
  const overrides = input.columns.length > 0 ? input.overrides : undefined;
  const overridden = overrides && overrider(input.columns, overrides, options.prefix, lookup.readOverride);

  const write = (row: InputRow, result: Result, keepsAnswer = false): OutputRow => {
    const { columns, sources } = layoutOf(row.columns);
    const values = sources.map(({ read, field }) => {
      if (!field) return read(row);
      const staysAsItWas = keepsAnswer && !field.describesAttempt && textOf(read(row)) !== "";
      return staysAsItWas ? retype(read(row), field) : (field.value(result) ?? null);
    });
    const { status, error, precision, stats } = result;
    const { file, line, ordinal } = row;
    return {
      columns,
      values,
      file,
      line,
      ordinal,
      status,
      error,
      precision,
      timeMs: stats.attempts > 0 ? stats.timeMs : undefined,
    };
  };
  const finish = (row: InputRow, result: Result): OutputRow => {
    const beside = updating?.besideEarlier(row, result);
    return write(row, beside ?? result, beside !== undefined);
  };
  const copy = (row: InputRow): OutputRow => {
    const { columns, sources } = layoutOf(row.columns);
    const values = sources.map(({ read, field }) => (field ? retype(read(row), field) : read(row)));
    return { ...rowFrom(row, columns, values, "ok"), kept: true, precision: updating?.precisionOf(row) };
  };
  const withoutLookup = (row: InputRow, status: Status, error?: string): OutputRow =>
    finish(row, { status, error, stats: NO_STATS } as Result);
  const validQueryOf = (row: InputRow): Query | undefined => {
    const query = lookup.queryOf(row);
    return !query || "invalid" in query ? undefined : query;
  };
  const start = (row: InputRow): OutputRow | Promise<OutputRow> => {
    if (row.problem) return withoutLookup(row, "error", row.problem);
    const known = overridden?.(row);
    if (known || updating?.leavesAlone(row)) {
      ledger.noteDone(() => validQueryOf(row));
      return known ? write(row, known) : copy(row);
    }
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
    columns: layoutOf(input.columns).columns,
    reads: overrides ? [...lookup.reads, ...selectColumns(input.columns, overrides.on, "--on")] : lookup.reads,
    identify: lookup.identify,
    split: (bundle) => layOutFirst(bundle).map((row) => () => start(row)),
  };
}

/** Gives a field that went through a text format its type back. */
function retype(value: Value, { type }: Field<never>): Value {
  if (typeof value !== "string") return value ?? null;
  if (value === "") return null;
  if (type === "boolean" && /^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
  const numeric = (type === "number" || type === "integer") && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value);
  return numeric ? new Json(value) : value;
}

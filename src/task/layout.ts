// Which fields a look-up command writes, and where they stand among the input's columns.

import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { listColumns, readerIn } from "../table/columns.js";
import { type Columns, positions, type Row, type Value } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { shellWord } from "../util/shell.js";
import { earlierFields, otherPrefix } from "./earlier-columns.js";
import { chooseFields, type Field, type FieldSet, namedFields } from "./fields.js";
import type { TaskInput } from "./task.js";

export type AppendOptions = Settings<LookupCommand> & { prefix: string };

export interface FieldPlan<Result> {
  /** Under their columns' names. */
  fields: Field<Result>[];
  /** With `--update` or `--overwrite`, the fields that the input has already and that may be written again. */
  earlier?: Set<string>;
}

/** The fields asked for, and any that an earlier run left in the output, which would otherwise go stale. */
export function planFields<Result>(
  input: TaskInput,
  kept: string[] | undefined,
  set: FieldSet<Result> & { reads: string[]; point: readonly string[] },
  options: AppendOptions,
  log: Log,
): FieldPlan<Result> {
  const { prefix } = options;
  const { selected = [], reads } = set;
  const present = positions(input.columns);
  const consumed = selected.find(({ name }) => reads.includes(name));
  if (consumed) {
    throw new GeosluiceError(`--select: the request is made from the column "${consumed.name}"; choose another name`);
  }
  const named = namedFields(set, options.fields);
  const answerNames = [
    ...selected.map(({ name }) => name),
    ...named.flatMap(({ name, describesAttempt }) => (describesAttempt ? [] : prefix + name)),
  ];
  const added = options.update && present.has(`${prefix}status`) && answerNames.find((name) => !present.has(name));
  if (added) log.warn(`--update leaves the new column "${added}" empty in ok rows; --overwrite fills it`);
  const withPrefix = (fields: Field<Result>[]): Field<Result>[] => {
    const prefixed = fields.map((field) => ({ ...field, name: prefix + field.name }));
    const twice = selected.find(({ name }) => prefixed.some((field) => field.name === name));
    if (!twice) return [...selected, ...prefixed];
    throw new GeosluiceError(`--select: "${twice.name}" is also an added field; choose another name or --prefix`);
  };
  const chosen = chooseFields(set, options.fields);
  if (!options.update && !options.overwrite) return { fields: withPrefix(chosen) };

  const makesQuery = (name: string): boolean => reads.some((path) => `${path}.`.startsWith(`${prefix}${name}.`));
  const earlier = new Set([...earlierFields(input, set, prefix, set.point)].filter((name) => !makesQuery(name)));
  const other = options.update && earlier.size === 0 ? otherPrefix(input, set) : undefined;
  if (other !== undefined) {
    log.warn(
      `--update finds no "${prefix}status", so every row is looked up. To update "${other}status", add --prefix ${shellWord(other)}`,
    );
  }
  const mayWrite = (field: Field<Result>): boolean =>
    !present.has(prefix + field.name) || earlier.has(field.name) || (named.includes(field) && !makesQuery(field.name));
  const known = [...set.defaults, ...set.optional];
  const usersOwn = known.filter(
    (field) => !mayWrite(field) && (chosen.includes(field) || (prefix !== "" && !makesQuery(field.name))),
  );
  if (usersOwn.length > 0) {
    const names = listColumns(usersOwn.map(({ name }) => ({ name: prefix + name })));
    log.warn(
      `Leaving ${names} as in the input: a column is redone only if it is no part of the query, and an earlier run added it or --fields names it`,
    );
  }
  const left = known.filter(({ name }) => earlier.has(name) && (kept?.includes(prefix + name) ?? true));
  return { fields: withPrefix([...new Set([...chosen.filter(mayWrite), ...left])]), earlier };
}

export interface OutputLayout<Result> {
  columns: Columns;
  /** For each output column: its cell in the input row, and the field that fills it anew. */
  sources: { read: (row: Row) => Value; field: Field<Result> | undefined }[];
}

export function layOut<Result>(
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

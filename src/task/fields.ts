// The columns that a look-up adds to a row.

import type { CallStats } from "../flow/outcome.js";
import type { Column, ColumnType, Status, Value } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Precision } from "../util/geo.js";
import { didYouMean } from "../util/suggest.js";

/** All that is known of one row's look-up. Commands add their own facts. */
export interface LookupResult {
  status: Status;
  error?: string;
  stats: CallStats;
  precision?: Precision;
  /** The reply may be a gateway's and not the service's. */
  provisional?: boolean;
  /** One for each column of `--select`. */
  values?: Value[];
}

export interface Field<Result> extends Column {
  value: (result: Result) => Value;
  /** It tells how the look-up went, and is no part of the answer. */
  describesAttempt?: true;
}

function ofAttempt(name: string, type: ColumnType, value: Field<LookupResult>["value"]): Field<LookupResult> {
  return { name, type, value, describesAttempt: true };
}

export const STATUS_FIELD = ofAttempt("status", "string", ({ status }) => status);

export const ERROR_AND_TIMING_FIELDS: Field<LookupResult>[] = [
  { ...ofAttempt("error", "string", ({ error }) => error), untrusted: true },
  ofAttempt("cached", "boolean", ({ stats }) => stats.cached),
  ofAttempt("attempts", "integer", ({ stats }) => stats.attempts),
  ofAttempt("wait_ms", "integer", ({ stats }) => Math.round(stats.waitMs)),
  ofAttempt("time_ms", "integer", ({ stats }) => Math.round(stats.timeMs)),
];

export interface FieldSet<Result> {
  usualPrefix: string;
  /** Named by the user: always added, ahead of the others, and never prefixed. */
  selected?: Field<Result>[];
  defaults: Field<Result>[];
  optional: Field<Result>[];
}

export function selectedFields(names: string[]): Field<LookupResult>[] {
  return names.map((name, index) => ({ name, untrusted: true, value: ({ values }) => values?.[index] }));
}

/** The fields to add by a `--fields` list; a leading `+` adds to the usual ones. */
export function chooseFields<Result>(set: FieldSet<Result>, list: string | undefined): Field<Result>[] {
  const usual = list === undefined || list.trimStart().startsWith("+") ? set.defaults : [];
  return [...new Set([...usual, ...namedFields(set, list)])];
}

/** The fields that a `--fields` list spells out. */
export function namedFields<Result>(set: FieldSet<Result>, list: string | undefined): Field<Result>[] {
  const { selected = [], defaults, optional } = set;
  const known = new Map([...defaults, ...optional].map((field) => [field.name, field]));
  return (list?.split(",") ?? []).flatMap((item) => {
    const name = item.trim().replace(/^\+/, "");
    const field = known.get(name);
    if (field) return field;
    if (selected.some((column) => column.name === name)) return [];
    const all = [...known.keys()];
    throw new GeosluiceError(
      `--fields: there is no field "${name}"${didYouMean(name, all)} The fields are ${all.join(", ")}`,
    );
  });
}

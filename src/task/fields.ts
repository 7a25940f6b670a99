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
  /** One phrase, for `--help` and the reference page. */
  help?: string;
  /** Asking for it makes look-ups slower or dearer, so `--fields all` leaves it out. */
  costsMore?: true;
  /** It tells how the look-up went, and is no part of the answer. */
  describesAttempt?: true;
}

function ofAttempt(
  name: string,
  type: ColumnType,
  help: string,
  value: Field<LookupResult>["value"],
): Field<LookupResult> {
  return { name, type, help, value, describesAttempt: true };
}

export const STATUS_FIELD = ofAttempt(
  "status",
  "string",
  "how the look-up ended: ok, imprecise, no_match, skipped (a blank row) or error",
  ({ status }) => status,
);

export const ERROR_AND_TIMING_FIELDS: Field<LookupResult>[] = [
  { ...ofAttempt("error", "string", "what went wrong, if the status is error", ({ error }) => error), untrusted: true },
  ofAttempt(
    "cached",
    "boolean",
    "true if the answer was known already and cost no request",
    ({ stats }) => stats.cached,
  ),
  ofAttempt("attempts", "integer", "how many requests were made for the row", ({ stats }) => stats.attempts),
  ofAttempt("wait_ms", "integer", "the time spent waiting for the rate limit and between attempts", ({ stats }) =>
    Math.round(stats.waitMs),
  ),
  ofAttempt("time_ms", "integer", "the time from the first attempt to the answer, waits included", ({ stats }) =>
    Math.round(stats.timeMs),
  ),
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

/** The fields to add by a `--fields` list. A list that begins with `+` or `-` changes the usual ones. */
export function chooseFields<Result>(set: FieldSet<Result>, list: string | undefined): Field<Result>[] {
  const chosen = new Set(list === undefined || /^\s*[+-]/.test(list) ? set.defaults : []);
  const items = parseFields(set, list);
  for (const { fields, isRemoved } of items) if (!isRemoved) for (const field of fields) chosen.add(field);
  for (const { fields, isRemoved } of items) if (isRemoved) for (const field of fields) chosen.delete(field);
  return [...chosen];
}

/** The fields that a `--fields` list asks for by their own names. */
export function namedFields<Result>(set: FieldSet<Result>, list: string | undefined): Field<Result>[] {
  return parseFields(set, list).flatMap(({ fields, isRemoved, isAll }) => (isRemoved || isAll ? [] : fields));
}

function parseFields<Result>(
  { selected = [], defaults, optional, usualPrefix }: FieldSet<Result>,
  list: string | undefined,
): { fields: Field<Result>[]; isRemoved: boolean; isAll?: boolean }[] {
  const known = [...defaults, ...optional];
  return (list?.split(",") ?? []).flatMap((item) => {
    const [, sign, name = ""] = /^([+-]?)(.*)$/s.exec(item.trim()) ?? [];
    const isRemoved = sign === "-";
    const field = known.find((one) => one.name === name);
    if (field) return { fields: [field], isRemoved };
    if (!isRemoved && selected.some((column) => column.name === name)) return [];
    if (name === "all") return { fields: known.filter(({ costsMore }) => !costsMore), isRemoved, isAll: true };
    const names = known.map((one) => one.name);
    const hint = didYouMean(name.startsWith(usualPrefix) ? name.slice(usualPrefix.length) : name, names);
    throw new GeosluiceError(`--fields: there is no field "${name}"${hint} The fields are ${names.join(", ")}`);
  });
}

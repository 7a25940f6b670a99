// The columns that a look-up adds to a row.

import type { CallStats } from "../flow/outcome.js";
import type { Column, Status, Value } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";

/** All that is known of one row's look-up. Commands add their own facts. */
export interface LookupResult {
  status: Status;
  error?: string;
  stats: CallStats;
}

export interface Field<Result> extends Column {
  value: (finding: Result) => Value;
}

export const STATUS_FIELD: Field<LookupResult> = { name: "status", type: "string", value: ({ status }) => status };

export const ERROR_AND_TIMING_FIELDS: Field<LookupResult>[] = [
  { name: "error", type: "string", untrusted: true, value: ({ error }) => error },
  { name: "cached", type: "boolean", value: ({ stats }) => stats.cached },
  { name: "attempts", type: "integer", value: ({ stats }) => stats.attempts },
  { name: "wait_ms", type: "integer", value: ({ stats }) => Math.round(stats.waitMs) },
  { name: "time_ms", type: "integer", value: ({ stats }) => Math.round(stats.timeMs) },
];

export interface FieldSet<Result> {
  /** Named by the user: always added, ahead of the others, and never prefixed. */
  selected?: Field<Result>[];
  defaults: Field<Result>[];
  optional: Field<Result>[];
}

/** The fields that a `--fields` list names; a leading `+` adds to the usual ones. */
export function chooseFields<Result>(set: FieldSet<Result>, list: string | undefined): Field<Result>[] {
  const { selected = [], defaults, optional } = set;
  if (list === undefined) return defaults;
  const known = new Map([...defaults, ...optional].map((field) => [field.name, field]));
  const named = list.split(",").flatMap((item) => {
    const name = item.trim().replace(/^\+/, "");
    const field = known.get(name);
    if (field) return field;
    if (selected.some((column) => column.name === name)) return [];
    const all = [...known.keys()];
    throw new GeosluiceError(
      `--fields: there is no field "${name}"${didYouMean(name, all)} The fields are ${all.join(", ")}`,
    );
  });
  return [...new Set(list.trimStart().startsWith("+") ? [...defaults, ...named] : named)];
}

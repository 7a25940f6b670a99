// The columns that a look-up adds to a row.
import { GeosluiceError } from "../util/errors.js";
import type { Effort } from "../flow/outcome.js";
import { didYouMean } from "../util/suggest.js";
import type { Column, Status, Value } from "../table/row.js";

/** All that is known of one row's look-up. Commands add their own facts. */
export interface Finding {
  status: Status;
  error?: string;
  effort: Effort;
}

export interface Field<Found> extends Column {
  value: (finding: Found) => Value;
}

export const STATUS_FIELD: Field<Finding> = { name: "status", type: "string", value: ({ status }) => status };

export const CLOSING_FIELDS: Field<Finding>[] = [
  { name: "error", type: "string", remote: true, value: ({ error }) => error },
  { name: "cached", type: "boolean", value: ({ effort }) => effort.cached },
  { name: "attempts", type: "integer", value: ({ effort }) => effort.attempts },
  { name: "wait_ms", type: "integer", value: ({ effort }) => Math.round(effort.waitMs) },
  { name: "time_ms", type: "integer", value: ({ effort }) => Math.round(effort.timeMs) },
];

export interface FieldSet<Found> {
  /** Named by the user: always added, ahead of the others, and never prefixed. */
  selected?: Field<Found>[];
  usual: Field<Found>[];
  onRequest: Field<Found>[];
}

/** The fields that a `--fields` list names; a leading `+` adds to the usual ones. */
export function chooseFields<Found>(set: FieldSet<Found>, list: string | undefined): Field<Found>[] {
  const { selected = [], usual, onRequest } = set;
  if (list === undefined) return usual;
  const known = new Map([...usual, ...onRequest].map((field) => [field.name, field]));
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
  return [...new Set(list.trimStart().startsWith("+") ? [...usual, ...named] : named)];
}

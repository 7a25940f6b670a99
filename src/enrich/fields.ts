// The columns that enriching adds.
import { CLOSING_FIELDS, type FieldSet, type Finding, STATUS_FIELD } from "../task/fields.js";
import { Json, type Value } from "../table/row.js";

export interface Enriched extends Finding {
  code?: number;
  raw?: string;
  /** One for each `--select`. */
  values?: Value[];
}

export function enrichFields(selected: string[]): FieldSet<Enriched> {
  return {
    selected: selected.map((name, index) => ({ name, remote: true, value: ({ values }) => values?.[index] })),
    usual: [STATUS_FIELD, { name: "code", type: "integer", value: ({ code }) => code }, ...CLOSING_FIELDS],
    onRequest: [{ name: "raw", type: "json", remote: true, value: ({ raw }) => (raw ? new Json(raw) : null) }],
  };
}

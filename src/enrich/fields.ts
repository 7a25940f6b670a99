// The columns that enriching adds.

import { USUAL_PREFIXES } from "../options/table.js";
import { Json } from "../table/row.js";
import {
  ERROR_AND_TIMING_FIELDS,
  type FieldSet,
  type LookupResult,
  STATUS_FIELD,
  selectedFields,
} from "../task/fields.js";

export interface EnrichResult extends LookupResult {
  code?: number;
  raw?: string;
}

export function enrichFields(selected: string[]): FieldSet<EnrichResult> {
  return {
    usualPrefix: USUAL_PREFIXES.enrich,
    selected: selectedFields(selected),
    defaults: [
      STATUS_FIELD,
      {
        name: "code",
        type: "integer",
        help: "the HTTP status of the reply",
        describesAttempt: true,
        value: ({ code }) => code,
      },
      ...ERROR_AND_TIMING_FIELDS,
    ],
    optional: [
      {
        name: "raw",
        type: "json",
        help: "the whole reply, as JSON",
        untrusted: true,
        value: ({ raw }) => (raw ? new Json(raw) : null),
      },
    ],
  };
}

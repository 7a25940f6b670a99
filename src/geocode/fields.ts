// The columns that geocoding adds.

import { USUAL_PREFIXES } from "../options/table.js";
import { type ColumnType, Json } from "../table/row.js";
import { ERROR_AND_TIMING_FIELDS, type Field, type FieldSet, type LookupResult, STATUS_FIELD } from "../task/fields.js";
import type { Place } from "./place.js";

export interface Answer {
  /** None where nothing matched. */
  place?: Place;
  /** The provider's reply for this query, as JSON on one line. The gazetteer's reply is the place itself. */
  raw?: string;
}

export interface GeocodeResult extends LookupResult {
  query?: string;
  provider?: string;
  answer?: Answer;
}

function ofPlace(name: keyof Place, type: ColumnType = "string"): Field<GeocodeResult> {
  return { name, type, untrusted: true, value: ({ answer }) => answer?.place?.[name] };
}

export const ADDRESS_PARTS = [
  "house_number",
  "street",
  "city",
  "county",
  "state",
  "postcode",
  "country",
  "country_code",
  "place_id",
] as const;

export const FIELDS: FieldSet<GeocodeResult> = {
  usualPrefix: USUAL_PREFIXES.geocode,
  defaults: [
    STATUS_FIELD,
    ofPlace("lat", "number"),
    ofPlace("lng", "number"),
    ofPlace("precision"),
    ofPlace("formatted"),
    { name: "provider", type: "string", value: ({ provider }) => provider },
    ...ERROR_AND_TIMING_FIELDS,
  ],
  optional: [
    { name: "query", type: "string", describesAttempt: true, value: ({ query }) => query },
    ofPlace("confidence", "number"),
    ofPlace("partial", "boolean"),
    ...ADDRESS_PARTS.map((name) => ofPlace(name)),
    {
      name: "raw",
      type: "json",
      untrusted: true,
      value: ({ answer }) => answer && new Json(answer.raw ?? JSON.stringify(answer.place ?? null)),
    },
  ],
};

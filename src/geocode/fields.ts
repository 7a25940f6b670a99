// The columns that geocoding adds.
import { CLOSING_FIELDS, type Field, type FieldSet, type Finding, STATUS_FIELD } from "../task/fields.js";
import { type ColumnType, Json } from "../table/row.js";
import type { Place } from "./place.js";

export interface Answer {
  /** None where nothing matched. */
  place?: Place;
  /** The provider's reply for this query, as JSON on one line. The gazetteer's reply is the place itself. */
  raw?: string;
}

export interface Located extends Finding {
  query?: string;
  provider?: string;
  answer?: Answer;
}

function ofPlace(name: keyof Place, type: ColumnType = "string"): Field<Located> {
  return { name, type, remote: true, value: ({ answer }) => answer?.place?.[name] };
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

export const FIELDS: FieldSet<Located> = {
  usual: [
    STATUS_FIELD,
    ofPlace("lat", "number"),
    ofPlace("lng", "number"),
    ofPlace("precision"),
    ofPlace("formatted"),
    { name: "provider", type: "string", value: ({ provider }) => provider },
    ...CLOSING_FIELDS,
  ],
  onRequest: [
    { name: "query", type: "string", value: ({ query }) => query },
    ofPlace("confidence", "number"),
    ofPlace("partial", "boolean"),
    ...ADDRESS_PARTS.map((name) => ofPlace(name)),
    {
      name: "raw",
      type: "json",
      remote: true,
      value: ({ answer }) => answer && new Json(answer.raw ?? JSON.stringify(answer.place ?? null)),
    },
  ],
};

// The columns that geocoding adds.

import { USUAL_PREFIXES } from "../options/table.js";
import { type ColumnType, Json } from "../table/row.js";
import { ERROR_AND_TIMING_FIELDS, type Field, type FieldSet, type LookupResult, STATUS_FIELD } from "../task/fields.js";
import { metresBetween, type Point } from "../util/geo.js";
import type { Place } from "./place.js";
import { stateCodeOf } from "./states.js";

export interface Answer {
  /** None where nothing matched. */
  place?: Place;
  /** The provider's reply for this query, as JSON on one line. The gazetteer's reply is the place itself. */
  raw?: string;
}

export function rawOf({ raw, place }: Answer): string {
  return raw ?? JSON.stringify(place ?? null);
}

export interface GeocodeResult extends LookupResult {
  query?: string;
  /** For `reverse`, the point that was asked. */
  origin?: Point;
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

/** A provider gives these only when it is asked to. */
export const GEOGRAPHIES = ["tract", "block"] as const;

export const DISTANCE_FIELD: Field<GeocodeResult> = {
  name: "distance_m",
  type: "number",
  value: ({ origin, answer }) => origin && answer?.place && Math.round(10 * metresBetween(origin, answer.place)) / 10,
};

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
    { ...ofPlace("state_code"), value: ({ answer }) => answer?.place && stateCodeOf(answer.place) },
    ...GEOGRAPHIES.map((name) => ofPlace(name)),
    DISTANCE_FIELD,
    {
      name: "raw",
      type: "json",
      untrusted: true,
      value: ({ answer }) => answer && new Json(rawOf(answer)),
    },
  ],
};

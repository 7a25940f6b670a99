// The columns that geocoding adds.

import { USUAL_PREFIXES } from "../options/table.js";
import { type ColumnType, Json } from "../table/row.js";
import { ERROR_AND_TIMING_FIELDS, type Field, type FieldSet, type LookupResult, STATUS_FIELD } from "../task/fields.js";
import { metresBetween, type Point, PRECISIONS } from "../util/geo.js";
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

const PLACE_HELP: Record<keyof Place, string> = {
  lat: "the latitude, in decimal degrees (WGS 84)",
  lng: "the longitude, in decimal degrees (WGS 84)",
  precision: `what the point stands for: ${PRECISIONS.join(", ")}`,
  formatted: "the matched address, as the provider writes it",
  confidence: "how sure the provider is of the match, from 0 to 1",
  partial: "true if only a part of the query was matched",
  house_number: "the house number of the match",
  street: "the street of the match",
  city: "the town or city of the match",
  county: "the county or district of the match",
  state: "the state or region of the match",
  state_code: "the code of the state, such as VT",
  postcode: "the postcode of the match",
  country: "the name of the country",
  country_code: "the two-letter code of the country, such as FR",
  place_id: "the provider's own id for the match",
  tract: "the US census tract, 11 digits; only from census, and not a part of all",
  block: "the US census block, 15 digits; only from census, and not a part of all",
};

function ofPlace(name: keyof Place, type: ColumnType = "string"): Field<GeocodeResult> {
  return { name, type, help: PLACE_HELP[name], untrusted: true, value: ({ answer }) => answer?.place?.[name] };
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
  help: "for reverse only, the distance in metres from the given point to the match",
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
    { name: "provider", type: "string", help: "the provider that answered", value: ({ provider }) => provider },
    ...ERROR_AND_TIMING_FIELDS,
  ],
  optional: [
    {
      name: "query",
      type: "string",
      help: "the address or point that was looked up",
      describesAttempt: true,
      value: ({ query }) => query,
    },
    ofPlace("confidence", "number"),
    ofPlace("partial", "boolean"),
    ...ADDRESS_PARTS.map((name) => ofPlace(name)),
    { ...ofPlace("state_code"), value: ({ answer }) => answer?.place && stateCodeOf(answer.place) },
    ...GEOGRAPHIES.map((name): Field<GeocodeResult> => ({ ...ofPlace(name), costsMore: true })),
    DISTANCE_FIELD,
    {
      name: "raw",
      type: "json",
      help: "the provider's reply for the row, as JSON",
      untrusted: true,
      value: ({ answer }) => answer && new Json(rawOf(answer)),
    },
  ],
};

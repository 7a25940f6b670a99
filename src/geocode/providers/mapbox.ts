// Mapbox Geocoding v6.

import { allowances } from "../../http/rate-headers.js";
import { textOf } from "../../table/row.js";
import type { Precision } from "../../util/geo.js";
import type { Address } from "../place.js";
import type { Batch, Call, Provider } from "../provider.js";
import { itemParams, jsonBatchReader, postJson, readItem } from "./shared/batch.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { confidenceOf, precisionMap } from "./shared/precision.js";
import {
  classifyFailure,
  type ErrorReader,
  errorMessage,
  FIRST_FEATURE,
  firstFeature,
  jsonReader,
} from "./shared/reply.js";

const ROOT = "/search/geocode/v6";
const MAX_WORDS = 20;
const ITEM_PARAMS = {
  autocomplete: (text: string) => text === "true",
  bbox: String,
  country: String,
  language: String,
  limit: Number,
  proximity: String,
  types: String,
  worldview: String,
};

const byType = precisionMap({ street: "block", locality: "place", region: "district" });
/** An approximate address is placed at the centre of its nine-digit ZIP code. */
const byAccuracy = precisionMap({ rooftop: "point", interpolated: "proximate", postcode: "approximate" });

function precisionOf(properties: JsonView): Precision {
  const type = properties.text("feature_type");
  if (type !== "address" && type !== "secondary_address") return byType(type) ?? "unknown";
  return byAccuracy(properties.text("coordinates.accuracy")) ?? "street";
}

const readBody = firstFeature((properties) => {
  const context = properties.at("context");
  const code = properties.at("match_code").value;
  return {
    precision: precisionOf(properties),
    formatted:
      properties.text("full_address") ??
      joinPresent([properties.text("name"), properties.text("place_formatted")], ", "),
    confidence: confidenceOf(properties.text("match_code.confidence")),
    partial: code ? Object.values(code).includes("unmatched") : undefined,
    house_number: context.text("address.address_number"),
    street: context.text("street.name", "address.street_name"),
    city: context.text("place.name", "locality.name"),
    county: context.text("district.name"),
    state: context.text("region.name"),
    state_code: context.text("region.region_code"),
    postcode: context.text("postcode.name"),
    country: context.text("country.name"),
    country_code: context.text("country.country_code"),
    place_id: properties.text("mapbox_id"),
  };
});

const readError: ErrorReader = (reply, body) => {
  if (reply.status !== 429) return undefined;
  return { ...classifyFailure(reply, errorMessage(body)), pauseMs: allowances(reply, Date.now())[0]?.resetMs };
};

function search({ text, country, structured }: Address): Call["query"] {
  // Mapbox rejects a query that contains a semicolon.
  const clean = (part: string | undefined) => part?.replaceAll(";", ",");
  if (!structured) return { q: clean(text), country: country?.toLowerCase() };
  const [address_line1, place, region, postcode] = [
    structured.line,
    structured.city,
    structured.state,
    structured.postcode,
  ].map(clean);
  return { address_line1, place, region, postcode, country: structured.country?.toLowerCase() };
}

function batchOf<Query>(toItem: (query: Query) => object): Batch<Query> {
  return {
    size: 50,
    maxSize: 1000,
    counts: "queries",
    params: ["permanent", ...Object.keys(ITEM_PARAMS)],
    call: (queries, { language, params }) => {
      const items = queries.map((query) => ({ ...toItem(query), language, ...itemParams(params, ITEM_PARAMS) }));
      return postJson({ path: `${ROOT}/batch`, query: {} }, items);
    },
    read: jsonBatchReader(
      (body) => body.at("batch").items?.map((item) => ({ item, outcome: readItem(item, readBody) })),
      readError,
    ),
  };
}

const read = jsonReader(readBody, readError);

export const mapbox: Provider = {
  name: "mapbox",
  about: {
    title: "Mapbox Geocoding v6",
    documentation: "https://docs.mapbox.com/api/search/geocoding/",
    tested: "recordings",
    notes: ["A query may have 20 words at most."],
  },
  host: "https://api.mapbox.com",
  key: {
    parameter: "access_token",
    variables: ["MAPBOX_ACCESS_TOKEN", "MAPBOX_TOKEN", "MAPBOX_API_KEY"],
    howToGet: "sign up at https://account.mapbox.com/ and copy an access token",
  },
  rates: [{ count: 1000, perMs: 60_000 }],
  maxQueryLength: 256,
  validate: ({ text }) => {
    const words = text.match(/[\p{L}\p{M}\p{N}]+/gu)?.length ?? 0;
    return words > MAX_WORDS ? `the address is too long: ${words} words, and the limit is ${MAX_WORDS}` : undefined;
  },
  takesParts: true,
  terms: {
    storage: "only with permanent=true",
    attribution: "Mapbox; with a Mapbox map",
    storingNeeds: ["permanent", "true"],
  },
  forward: {
    call: (address, { language }) => ({
      path: `${ROOT}/forward`,
      query: { ...search(address), autocomplete: "false", limit: "1", language },
    }),
    read,
    match: FIRST_FEATURE,
    batch: batchOf((address) => ({ ...search(address), autocomplete: false, limit: 1 })),
  },
  reverse: {
    call: ({ lat, lng }, { language }) => ({
      path: `${ROOT}/reverse`,
      query: { longitude: textOf(lng), latitude: textOf(lat), language },
    }),
    read,
    match: FIRST_FEATURE,
    batch: batchOf(({ lat, lng }) => ({ longitude: lng, latitude: lat })),
  },
};

// Geocodio v2: https://www.geocod.io/docs/
import { header } from "../../http/message.js";
import { countryName } from "../countries.js";
import { type Address, latLng } from "../place.js";
import { type Batch, type Provider, toPlaceOutcome } from "../provider.js";
import { jsonBatchReader, postJson, type ReplyItem, readItem } from "./shared/batch.js";
import { JsonView } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { classifyFailure, type ErrorReader, errorMessage, firstMatch, jsonReader } from "./shared/reply.js";
import { withCountry } from "./shared/request.js";

const precisionOf = precisionMap({
  rooftop: "point",
  interpolated: "range_interpolation nearest_rooftop_match",
  street: "street_center nearest_street",
  locality: "place nearest_place",
});

const readBody = firstMatch("results", (match) => {
  const parts = match.at("address_components");
  const country = parts.text("country");
  return toPlaceOutcome({
    lat: match.text("location.lat"),
    lng: match.text("location.lng"),
    precision: precisionOf(match.text("accuracy_type")) ?? "unknown",
    formatted: match.text("formatted_address"),
    confidence: match.score("accuracy"),
    house_number: parts.text("number"),
    street: parts.text("formatted_street", "street"),
    city: parts.text("city"),
    county: parts.text("county"),
    state: parts.text("state_province", "state"),
    postcode: parts.text("postal_code", "zip"),
    country: country && countryName(country),
    country_code: country,
    place_id: match.text("stable_address_key"),
  });
});

const readError: ErrorReader = (reply, body) => {
  const seconds = Number(header(reply, "x-ratelimit-period"));
  if (reply.status !== 429 || !(seconds > 0)) return undefined;
  return { ...classifyFailure(reply, errorMessage(body)), pauseMs: seconds * 1000 };
};

const countryHint = (country?: string) => country && (country === "US" ? "USA" : countryName(country));

/** `results` is an array, or an object by id. */
function itemsOf(body: JsonView): ReplyItem[] | undefined {
  const { value, items } = body.at("results");
  if (typeof value !== "object" || value === null || errorMessage(body)) return undefined;
  return Object.entries(value).map(([id, entry]) => {
    const item = new JsonView(entry);
    const outcome = readItem(item.at("response"), readBody);
    return { id: items ? undefined : id, echo: item.text("query"), item, outcome };
  });
}

function batchOf<Query>(
  path: string,
  toBatch: (queries: Query[]) => { texts: string[]; country?: string },
): Batch<Query> {
  return {
    size: 100,
    maxSize: 10_000,
    counts: "calls",
    call: (queries) => {
      const { texts, country } = toBatch(queries);
      return postJson({ path, query: { limit: "1", country } }, texts);
    },
    read: jsonBatchReader(itemsOf, readError, (queries) => toBatch(queries).texts),
  };
}

/** A request has one country hint, so if the countries differ, each address names its own. */
function addressBatch(addresses: Address[]) {
  const country = addresses[0]?.country;
  if (addresses.some((address) => address.country !== country)) return { texts: addresses.map(withCountry) };
  return { texts: addresses.map(({ text }) => text), country: countryHint(country) };
}

const read = jsonReader(readBody, readError);

export const geocodio: Provider = {
  name: "geocodio",
  host: "https://api.geocod.io",
  key: { parameter: "api_key", variables: ["GEOCODIO_API_KEY"] },
  rates: [{ count: 1000, perMs: 60_000 }],
  terms: { storage: "free", attribution: "none" },
  forward: {
    call: ({ text, country }) => ({
      path: "/v2/geocode",
      query: { q: text, limit: "1", country: countryHint(country) },
    }),
    read,
    batch: batchOf("/v2/geocode", addressBatch),
  },
  reverse: {
    call: (point) => ({ path: "/v2/reverse", query: { q: latLng(point), limit: "1" } }),
    read,
    batch: batchOf("/v2/reverse", (points) => ({ texts: points.map(latLng) })),
  },
};

// Geocodio v2.
import { header, type Reply } from "../../http/message.js";
import { countryName, parentCountry } from "../countries.js";
import { type Address, latLng, type Place } from "../place.js";
import { type Batch, type Call, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { jsonBatchReader, postJson, type ReplyItem, readItem } from "./shared/batch.js";
import { JsonView } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import {
  type BodyReader,
  classifyFailure,
  type ErrorReader,
  errorMessage,
  firstMatch,
  jsonReader,
  matchAt,
} from "./shared/reply.js";
import { checkCoverage, numberFirst, withCountry } from "./shared/request.js";

const precisionOf = precisionMap({
  rooftop: "point",
  interpolated: "range_interpolation nearest_rooftop_match",
  street: "street_center nearest_street",
  locality: "place nearest_place",
});

const NOT_FOUND = /no matches found/i;

/** The centre of a ZIP code and that of a town both have the type `place`, so only the query tells them apart. */
function isPostcodeCentre(match: JsonView, query: string): boolean {
  const code = match.text("address_components.postal_code", "address_components.zip")?.toLowerCase();
  return match.text("accuracy_type") === "place" && !!code && query.toLowerCase().includes(code);
}

function toPlace(match: JsonView, query: string): PlaceOutcome {
  const parts = match.at("address_components");
  const country = parts.text("country");
  return toPlaceOutcome({
    lat: match.text("location.lat"),
    lng: match.text("location.lng"),
    precision: isPostcodeCentre(match, query) ? "postcode" : (precisionOf(match.text("accuracy_type")) ?? "unknown"),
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
}

function bodyReader(query = ""): BodyReader {
  const readResults = firstMatch("results", (match) => toPlace(match, query));
  return (body) => readResults(body) ?? (NOT_FOUND.test(body.text("error") ?? "") ? NO_MATCH : undefined);
}

/** An item repeats its query, as text or in parts. */
function readEntry(item: JsonView): PlaceOutcome {
  return readItem(item.at("response"), bodyReader(item.text("query", "query.postal_code")));
}

const readError: ErrorReader = (reply, body) => {
  const seconds = Number(header(reply, "x-ratelimit-period"));
  if (reply.status !== 429 || !(seconds > 0)) return undefined;
  return { ...classifyFailure(reply, errorMessage(body)), pauseMs: seconds * 1000 };
};

function countryHint(code: string | undefined): string | undefined {
  const country = code && (parentCountry(code) ?? code);
  return country && (country === "US" ? "USA" : countryName(country));
}

function partsOf(address: Address): Call["query"] {
  const { line, city, county, state, postcode, country } = address.structured ?? {};
  const street = country === "MX" ? line : numberFirst(address);
  return { street, city, county, state, postal_code: postcode, country: countryHint(country) };
}

/** `results` is an array, or an object by id. How an address in parts is echoed is not documented. */
function itemsOf(body: JsonView, hasEchoes: boolean): ReplyItem[] | undefined {
  const { value, items } = body.at("results");
  if (typeof value !== "object" || value === null || errorMessage(body)) return undefined;
  return Object.entries(value).map(([id, entry]) => {
    const item = new JsonView(entry);
    return {
      id: items ? undefined : id,
      echo: hasEchoes ? item.text("query") : undefined,
      item,
      outcome: readEntry(item),
    };
  });
}

function batchOf<Query>(
  path: string,
  toBatch: (queries: Query[]) => { items: (string | object)[]; country?: string },
): Batch<Query> {
  const areTexts = (queries: Query[]): boolean => toBatch(queries).items.every((item) => typeof item === "string");
  return {
    size: 100,
    maxSize: 10_000,
    counts: "calls",
    call: (queries) => {
      const { items, country } = toBatch(queries);
      return postJson({ path, query: { limit: "1", country } }, items);
    },
    read: jsonBatchReader(
      (body, queries) => itemsOf(body, areTexts(queries)),
      readError,
      (queries) => toBatch(queries).items.map(String),
    ),
    readItem: readEntry,
  };
}

/** A request has one country hint, so if the countries differ, each address names its own. */
function addressBatch(addresses: Address[]) {
  const country = addresses[0]?.country;
  const isMixed = addresses.some((address) => address.country !== country);
  const toItem = (address: Address) =>
    address.structured ? partsOf(address) : isMixed ? withCountry(address) : address.text;
  return { items: addresses.map(toItem), country: isMixed ? undefined : countryHint(country) };
}

function read(reply: Reply, query?: string): PlaceOutcome {
  return jsonReader<Place | undefined>(bodyReader(query), (_, body) =>
    reply.status === 422 && NOT_FOUND.test(body.text("error") ?? "") ? NO_MATCH : readError(reply, body),
  )(reply);
}

const match = matchAt("results.0", "response.results.0");

export const geocodio: Provider = {
  name: "geocodio",
  about: {
    title: "Geocodio, for the US, Canada, Mexico and the UK",
    documentation: "https://www.geocod.io/docs/",
    tested: "recordings",
    notes: [
      '--param fields=census,timezone adds values under the match\'s "fields", for --select. Each one is billed as another look-up.',
    ],
  },
  host: "https://api.geocod.io",
  key: {
    parameter: "api_key",
    variables: ["GEOCODIO_API_KEY"],
    howToGet: "sign up at https://dash.geocod.io/ and create an API key; 2,500 look-ups a day are free",
  },
  rates: [{ count: 1000, perMs: 60_000 }],
  takesParts: true,
  // It would match any other country's address in the US.
  validate: (address) => checkCoverage(["US", "CA", "MX", "GB"], address),
  terms: {
    storage: "free",
    attribution: "none",
    billed: ["fields", "bills each field as another look-up for each row"],
  },
  forward: {
    call: (address) => ({
      path: "/v2/geocode",
      query: address.structured
        ? { ...partsOf(address), limit: "1" }
        : { q: address.text, limit: "1", country: countryHint(address.country) },
    }),
    read: (reply, address) => read(reply, address?.text),
    match,
    batch: batchOf("/v2/geocode", addressBatch),
  },
  reverse: {
    call: (point) => ({ path: "/v2/reverse", query: { q: latLng(point), limit: "1" } }),
    read: (reply) => read(reply),
    match,
    batch: batchOf("/v2/reverse", (points) => ({ items: points.map(latLng) })),
  },
};

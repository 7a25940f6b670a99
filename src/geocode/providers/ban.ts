// France's Base Adresse Nationale: https://geoservices.ign.fr/documentation/services/services-geoplateforme/geocodage
import { type Batch, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { matchItems } from "./shared/batch.js";
import { csvBatchReader, oneLine, parseRecords, postCsv, toRow } from "./shared/csv-batch.js";
import type { JsonView } from "./shared/json-view.js";
import { commonPrecision } from "./shared/precision.js";
import { firstFeature, jsonReader } from "./shared/reply.js";
import { checkCoverage, latLon } from "./shared/request.js";

type Operation = "search" | "reverse";

const MIN_QUERY_LENGTH = 3;
/** In a batch, each of these parameters names the column that holds its value. */
const FILTERS = ["postcode", "citycode", "type", "lat", "lon"];

/** A batch's columns have the names of a feature's properties, with the prefix `result_`. */
function describeMatch(match: JsonView, operation: Operation, prefix = "") {
  const text = (name: string) => match.text(prefix + name);
  // The department's number, its name (not always for Paris) and the region.
  const [, ...areas] = text("context")?.split(", ") ?? [];
  return {
    precision: commonPrecision(text("type")) ?? "unknown",
    formatted: text("label"),
    // In a reverse look-up, the score only reflects the distance.
    confidence: operation === "search" ? match.score(`${prefix}score`) : undefined,
    house_number: text("housenumber"),
    street: text("street") ?? (text("type") === "street" ? text("name") : undefined),
    city: text("city"),
    county: areas.at(-2),
    state: areas.at(-1),
    postcode: text("postcode"),
    country: "France",
    country_code: "FR",
    place_id: text("id"),
  } as const;
}

function readRow(row: JsonView, operation: Operation): PlaceOutcome | undefined {
  const status = row.text("result_status");
  if (status === "not-found") return NO_MATCH;
  if (status === "skipped") return { kind: "rejected", reason: "the server skipped this query as unusable" };
  if (status === "error") return { kind: "fault", reason: "the server failed on this query" };
  if (status !== "ok") return undefined;
  const [lat, lng] = [row.text("result_latitude", "latitude"), row.text("result_longitude", "longitude")];
  return toPlaceOutcome({ ...describeMatch(row, operation, "result_"), lat, lng });
}

function batchOf<Query>(operation: Operation, names: string[], cellsOf: (query: Query) => string[]): Batch<Query> {
  return {
    size: 100,
    maxSize: 200_000,
    counts: "calls",
    call: (queries, { params }) => {
      const filters = Object.entries(params).filter(([name]) => FILTERS.includes(name) && !names.includes(name));
      const fields = { ...params, ...Object.fromEntries(filters.map(([name]) => [name, name])) };
      if (operation === "search") fields.columns = "q";
      return postCsv(`/geocodage/${operation}/csv`, fields, "data", [
        ["id", ...names, ...filters.map(([name]) => name)],
        ...queries.map((query, index) => [String(index), ...cellsOf(query), ...filters.map(([, value]) => value)]),
      ]);
    },
    read: csvBatchReader((text, queries) => {
      const [header, ...records] = parseRecords(text, /[,;\t|]/.exec(text)?.[0]);
      if (!header?.includes("result_status")) return undefined;
      const items = records
        .filter((cells) => cells.length === header.length)
        .map((cells) => toRow(header, cells))
        .map((row) => ({ id: row.text("id"), echo: row.text("q"), item: row, outcome: readRow(row, operation) }));
      const sent = queries.map((query) => oneLine(cellsOf(query).join()));
      return matchItems(sent, items);
    }),
  };
}

export const ban: Provider = {
  name: "ban",
  host: "https://data.geopf.fr",
  // The limit is 50, and the operator advises keeping below it.
  rates: [{ count: 45, perMs: 1000 }],
  maxQueryLength: 200,
  validate: (address) => {
    if (address.text.length < MIN_QUERY_LENGTH) return `the address must have at least ${MIN_QUERY_LENGTH} characters`;
    if (!/^[\p{L}\p{N}]/u.test(address.text)) return "the address must start with a letter or a digit";
    return checkCoverage("FR", address);
  },
  terms: { storage: "free (Licence Ouverte 2.0)", attribution: "Base Adresse Nationale" },
  forward: {
    call: ({ text }) => ({ path: "/geocodage/search", query: { q: text, autocomplete: "0", limit: "1" } }),
    read: jsonReader(firstFeature((properties) => describeMatch(properties, "search"))),
    batch: batchOf("search", ["q"], ({ text }) => [text]),
  },
  reverse: {
    call: (point) => ({ path: "/geocodage/reverse", query: { ...latLon(point), limit: "1" } }),
    read: jsonReader(firstFeature((properties) => describeMatch(properties, "reverse"))),
    batch: batchOf("reverse", ["lat", "lon"], (point) => Object.values(latLon(point))),
  },
};

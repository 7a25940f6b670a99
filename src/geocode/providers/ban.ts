// France's Base Adresse Nationale, on the Géoplateforme or on an addok server.
import { isNotFound } from "../../http/message.js";
import {
  type Batch,
  type Call,
  type Endpoint,
  NO_MATCH,
  type PlaceOutcome,
  type Provider,
  toPlaceOutcome,
} from "../provider.js";
import { matchItems } from "./shared/batch.js";
import { csvBatchReader, oneLine, parseRecords, postCsv, toRow } from "./shared/csv-batch.js";
import type { JsonView } from "./shared/json-view.js";
import { commonPrecision } from "./shared/precision.js";
import { firstFeature, jsonReader } from "./shared/reply.js";
import { checkCoverage, latLon } from "./shared/request.js";

type Operation = "search" | "reverse";

const MIN_QUERY_LENGTH = 3;
/** In a batch, each of these parameters names the column that holds its value. */
const FILTERS =
  "postcode citycode type lat lon category departmentcode municipalitycode oldmunicipalitycode districtcode section sheet number".split(
    " ",
  );

/** A batch's columns have the names of a feature's properties, with the prefix `result_`. */
function describeMatch(match: JsonView, operation: Operation, prefix = "") {
  const text = (name: string) => match.text(prefix + name);
  // The department's number, its name (not always for Paris) and the region.
  const [, ...areas] = text("context")?.split(", ") ?? [];
  // addok gives the street only as the name, with or without the number.
  const isOnStreet = text("type") === "street" || text("type") === "housenumber";
  return {
    precision: commonPrecision(text("type")) ?? "unknown",
    formatted: text("label"),
    // In a reverse look-up, the score only reflects the distance.
    confidence: operation === "search" ? match.score(`${prefix}score`) : undefined,
    house_number: text("housenumber"),
    street: text("street") ?? (isOnStreet ? text("name")?.replace(`${text("housenumber")} `, "") : undefined),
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
  // addok has no status, and leaves the result's cells empty where nothing matches.
  const label = row.at("result_label").value;
  const status = row.at("result_status").value ?? (label === undefined ? undefined : label ? "ok" : "not-found");
  if (status === "not-found") return NO_MATCH;
  if (status === "skipped") return { kind: "rejected", reason: "the server skipped this query as unusable" };
  if (status === "error") return { kind: "fault", reason: "the server failed on this query" };
  if (status !== "ok") return undefined;
  const [lat, lng] = [row.text("result_latitude", "latitude"), row.text("result_longitude", "longitude")];
  return toPlaceOutcome({ ...describeMatch(row, operation, "result_"), lat, lng });
}

/** Gives a batch's row the members of a feature too, so that one `--select` fits both. */
function matchOf(raw: JsonView): unknown {
  const feature = raw.at("features.0").value;
  if (feature !== undefined) return feature;
  const cells = Object.entries(raw.value as object).filter(([name, cell]) => name.startsWith("result_") && cell !== "");
  const properties = Object.fromEntries(
    cells.map(([name, cell]) => [name.slice("result_".length), /_(score|distance)/.test(name) ? Number(cell) : cell]),
  );
  const coordinates = ["longitude", "latitude"].map((axis) => Number(raw.text(`result_${axis}`, axis)));
  return { ...(raw.value as object), type: "Feature", geometry: { type: "Point", coordinates }, properties };
}

/** The Géoplateforme has its calls under a prefix, and addok has them at the top. */
function atEitherRoot(callAt: (prefix: string) => Call): Call {
  return { ...callAt("/geocodage"), otherwise: () => callAt("") };
}

function batchOf<Query>(operation: Operation, cellsOf: (query: Query) => Record<string, string>): Batch<Query> {
  const names = operation === "search" ? ["q"] : ["lat", "lon"];
  const filterNames = FILTERS.filter((name) => !names.includes(name));
  return {
    size: 100,
    maxSize: 200_000,
    counts: "calls",
    params: [...filterNames, "index", "indexes", "min_score"],
    // addok takes uploads only with a plug-in.
    isMissing: (_, { status }) => isNotFound(status),
    call: (queries, { params }) => {
      const filters = Object.entries(params).filter(([name]) => filterNames.includes(name));
      const { index, indexes = index, ...others } = params;
      const fields = {
        ...others,
        ...Object.fromEntries(filters.map(([name]) => [name, name])),
        ...(indexes !== undefined && { indexes: indexes.split(",") }),
        ...(operation === "search" && { columns: "q" }),
      };
      const rows = [
        ["id", ...names, ...filters.map(([name]) => name)],
        ...queries.map((query, id) => [
          String(id),
          ...Object.values(cellsOf(query)),
          ...filters.map(([, value]) => value),
        ]),
      ];
      // The Géoplateforme guesses the encoding, and takes a file with few accents for Latin-9. addok guesses the dialect.
      return atEitherRoot((prefix) =>
        postCsv(`${prefix}/${operation}/csv`, prefix === "" ? { ...fields, delimiter: ",", quote: '"' } : fields, {
          field: "data",
          rows,
          bom: true,
        }),
      );
    },
    read: csvBatchReader((text, queries) => {
      const [header, ...records] = parseRecords(text, /[,;\t|]/.exec(text)?.[0]);
      if (!header?.includes("result_status") && !header?.includes("result_label")) return undefined;
      const items = records
        .filter((cells) => cells.length === header.length)
        .map((cells) => toRow(header, cells))
        .map((row) => ({ id: row.text("id"), echo: row.text("q"), item: row, outcome: readRow(row, operation) }));
      const sent = queries.map((query) => oneLine(Object.values(cellsOf(query)).join()));
      return matchItems(sent, items);
    }),
    readItem: (row) => readRow(row, operation),
  };
}

function endpointOf<Query>(
  operation: Operation,
  cellsOf: (query: Query) => Record<string, string>,
  fixed: Call["query"],
): Endpoint<Query> {
  return {
    call: (query) =>
      atEitherRoot((prefix) => ({ path: `${prefix}/${operation}`, query: { ...cellsOf(query), ...fixed } })),
    read: jsonReader(firstFeature((properties) => describeMatch(properties, operation))),
    match: matchOf,
    batch: batchOf(operation, cellsOf),
  };
}

export const ban: Provider = {
  name: "ban",
  about: {
    title: "France's Base Adresse Nationale, or an addok server of your own",
    documentation: "https://geoservices.ign.fr/documentation/services/services-geoplateforme/geocodage",
    tested: "server",
    notes: [
      "For addok, give --base-url. Batches need its plug-in addok-csv. The real server that it is tested against is addok, not the Géoplateforme.",
    ],
  },
  host: "https://data.geopf.fr",
  // The limit is 50, and the operator advises keeping below it.
  rates: [{ count: 45, perMs: 1000 }],
  maxQueryLength: 200,
  validate: (address) => {
    if (address.text.length < MIN_QUERY_LENGTH) return `the address must have at least ${MIN_QUERY_LENGTH} characters`;
    if (!/^[\p{L}\p{N}]/u.test(address.text)) return "the address must start with a letter or a digit";
    return checkCoverage(["FR"], address);
  },
  terms: { storage: "free (Licence Ouverte 2.0)", attribution: "Base Adresse Nationale" },
  forward: endpointOf("search", ({ text }) => ({ q: text }), { autocomplete: "0", limit: "1" }),
  reverse: endpointOf("reverse", latLon, { limit: "1" }),
};

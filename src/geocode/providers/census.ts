// US Census Bureau: https://geocoding.geo.census.gov/geocoder/Geocoding_Services_API.html
import { describeReply } from "../../http/message.js";
import type { Address } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { matchItems } from "./shared/batch.js";
import { csvBatchReader, parseRecords, postCsv, toRow } from "./shared/csv-batch.js";
import { JsonView } from "./shared/json-view.js";
import { type ErrorReader, errorMessage, firstMatch, jsonReader } from "./shared/reply.js";
import { checkCoverage } from "./shared/request.js";

const ROOT = "/geocoder/locations";
const BENCHMARK = "Public_AR_Current";
const COLUMNS = ["id", "input", "match", "exactness", "matchedAddress", "coordinates", "tigerLineId", "side"];
const LABEL = /^(?:(?<number>\d[\w-]*) (?![^,]*&))?(?<street>.+), (?<city>[^,]*), (?<state>[A-Z]{2}), (?<zip>\d*)$/;

/** A batch gives no components, so they are read from the label. */
function toPlace(match: JsonView, [lng, lat]: unknown[]): PlaceOutcome {
  const formatted = match.text("matchedAddress");
  const label = new JsonView(LABEL.exec(formatted ?? "")?.groups);
  const part = (name: string) => match.at("addressComponents").text(name) ?? label.text(name);
  const exactness = match.text("exactness");
  return toPlaceOutcome({
    lat,
    lng,
    precision: "interpolated",
    formatted,
    partial: exactness ? exactness !== "Exact" : undefined,
    house_number: label.text("number"),
    street: label.text("street"),
    city: part("city"),
    state: part("state"),
    postcode: part("zip"),
    country: "United States",
    country_code: "US",
    place_id: match.text("tigerLine.tigerLineId", "tigerLineId"),
  });
}

const readBody = firstMatch("result.addressMatches", (match) =>
  toPlace(match, [match.text("coordinates.x"), match.text("coordinates.y")]),
);

function readRow(row: JsonView): PlaceOutcome | undefined {
  const match = row.text("match");
  // A tie between several addresses has no coordinates.
  if (match === "No_Match" || match === "Tie") return NO_MATCH;
  return match === "Match" ? toPlace(row, row.text("coordinates")?.split(",") ?? []) : undefined;
}

/** The server adds commas to the query that it echoes, and garbles all but ASCII. */
function echoMatches(echo: string, sent: string): boolean {
  const bare = (text: string) => text.toLowerCase().replace(/[^a-z\d]/g, "");
  return /[^ -~]/.test(sent) || bare(echo) === bare(sent);
}

function readTable(text: string, addresses: Address[]) {
  const items = parseRecords(text)
    .filter(([id = "", , match]) => /^\d+$/.test(id) && match)
    .map((cells) => toRow(COLUMNS, cells))
    .map((row) => ({ id: row.text("id"), echo: row.text("input"), item: row, outcome: readRow(row) }));
  const sent = addresses.map((address) => address.text);
  return items.length > 0 ? matchItems(sent, items, echoMatches) : undefined;
}

/** No row can succeed with a benchmark that does not exist. */
const readError: ErrorReader = (reply, body) => {
  const message = errorMessage(body) ?? "";
  return /benchmark/i.test(message) ? { kind: "key_refused", reason: describeReply(reply, message) } : undefined;
};

export const census: Provider = {
  name: "census",
  host: "https://geocoding.geo.census.gov",
  rates: [],
  maxQueryLength: 100,
  validate: (address) => checkCoverage("US", address),
  terms: { storage: "free (public domain)", attribution: "none" },
  forward: {
    call: ({ text }) => ({
      path: `${ROOT}/onelineaddress`,
      query: { address: text, benchmark: BENCHMARK, format: "json" },
    }),
    read: jsonReader(readBody, readError),
    batch: {
      size: 100,
      maxSize: 10_000,
      counts: "calls",
      call: (addresses, { params }) => {
        const rows = addresses.map(({ text }, index) => [String(index), text, "", "", ""]);
        return postCsv(`${ROOT}/addressbatch`, { benchmark: BENCHMARK, ...params }, "addressFile", rows);
      },
      read: csvBatchReader(readTable, readError),
    },
  },
};

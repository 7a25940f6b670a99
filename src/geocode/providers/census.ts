// The US Census Bureau's geocoder.
import { describeReply } from "../../http/message.js";
import { textOf } from "../../table/row.js";
import type { Point } from "../../util/geo.js";
import type { Address } from "../place.js";
import {
  type Batch,
  type Call,
  NO_MATCH,
  type PlaceOutcome,
  type Provider,
  type RequestOptions,
  toPlaceOutcome,
} from "../provider.js";
import { usStateName } from "../states.js";
import { matchItems } from "./shared/batch.js";
import { AREA_COLUMNS, areasOf, geographiesOf, withBlockNames } from "./shared/census-areas.js";
import { csvBatchReader, parseRecords, postCsv, toRow } from "./shared/csv-batch.js";
import { JsonView, joinPresent } from "./shared/json-view.js";
import { type ErrorReader, errorMessage, firstMatch, jsonReader } from "./shared/reply.js";
import { checkCoverage, usParts } from "./shared/request.js";

const ADDRESS_COLUMNS = ["id", "input", "match", "exactness", "matchedAddress", "coordinates", "tigerLineId", "side"];
const POINT_COLUMNS = ["id", "x", "y", "match"];
const LABEL = /^(?:(?<number>\d[\w-]*) (?![^,]*&))?(?<street>.+), (?<city>[^,]*), (?<state>[A-Z]{2}), (?<zip>\d*)$/;
const US = { country: "United States", country_code: "US" };

/** A batch gives no components, so they are read from the label. */
function toPlace(match: JsonView, [lng, lat]: unknown[], partial: boolean | undefined): PlaceOutcome {
  const formatted = match.text("matchedAddress");
  const label = new JsonView(LABEL.exec(formatted ?? "")?.groups);
  const part = (name: string) => match.at("addressComponents").text(name) ?? label.text(name);
  return toPlaceOutcome({
    lat,
    lng,
    precision: "interpolated",
    formatted,
    partial,
    house_number: label.text("number"),
    street: label.text("street"),
    city: part("city"),
    state: part("state"),
    postcode: part("zip"),
    place_id: match.text("tigerLine.tigerLineId", "tigerLineId"),
    ...US,
    ...areasOf(match),
  });
}

/** Several matches are a tie. Another day may break it, so no later run reuses it. */
function readAddress(body: JsonView): PlaceOutcome | undefined {
  const isTie = body.at("result.addressMatches.1").value !== undefined;
  const outcome = firstMatch("result.addressMatches", (match) =>
    toPlace(match, [match.text("coordinates.x"), match.text("coordinates.y")], isTie || undefined),
  )(body);
  return isTie && outcome?.kind === "answer" ? { ...outcome, provisional: true } : outcome;
}

function readAddressRow(row: JsonView): PlaceOutcome | undefined {
  const [match, exactness] = [row.text("match"), row.text("exactness")];
  // A tie between several addresses has no coordinates.
  if (match === "No_Match" || match === "Tie") return NO_MATCH;
  if (match !== "Match") return undefined;
  return toPlace(row, row.text("coordinates")?.split(",") ?? [], exactness ? exactness !== "Exact" : undefined);
}

/** The answer for a point is the areas that it lies in, and never an address. Its position is the point's own. */
function toAreas(holder: JsonView, point: JsonView, asked?: Point): PlaceOutcome {
  const areas = areasOf(holder);
  const state = usStateName(areas.tract?.slice(0, 2) ?? holder.text("geographies.States.0.STATE") ?? "");
  return toPlaceOutcome({
    lat: point.text("y") ?? asked?.lat,
    lng: point.text("x") ?? asked?.lng,
    precision: areas.tract ? "locality" : "region",
    formatted: joinPresent([areas.tract && `Census tract ${areas.tract}`, state, US.country], ", "),
    state,
    ...US,
    ...areas,
  });
}

function readPoint(body: JsonView, point: Point | undefined): PlaceOutcome | undefined {
  const layers = body.at("result.geographies").value;
  if (typeof layers !== "object" || layers === null) return undefined;
  const areas = Object.values(layers).flat();
  if (areas.length === 0) return NO_MATCH;
  // A layer that failed holds a message in place of an area.
  const isSound = areas.every((area) => new JsonView(area).text("GEOID"));
  return isSound ? toAreas(body.at("result"), body.at("result.input.location"), point) : undefined;
}

function readPointRow(row: JsonView): PlaceOutcome | undefined {
  if (row.text("match") === "No_Match") return NO_MATCH;
  return row.text("match") === "Match" && areasOf(row).tract ? toAreas(row, row) : undefined;
}

/** Gives a batch's row the members of a single reply's match too, so that one `--select` fits both. */
function addressMatch(raw: JsonView): unknown {
  if (raw.at("result").value) return withBlockNames(raw.at("result.addressMatches.0"));
  const [x, y] = raw.text("coordinates")?.split(",").map(Number) ?? [];
  const { city, state, zip } = LABEL.exec(raw.text("matchedAddress") ?? "")?.groups ?? {};
  const tigerLine = { tigerLineId: raw.text("tigerLineId"), side: raw.text("side") };
  const members = { coordinates: { x, y }, tigerLine, addressComponents: { city, state, zip } };
  return { ...(raw.value as object), ...members, geographies: geographiesOf(raw) };
}

/** The server adds commas to the query that it echoes, and garbles all but ASCII. */
function echoMatches(echo: string, sent: string): boolean {
  const bare = (text: string) => text.toLowerCase().replace(/[^a-z\d]/g, "");
  return /[^ -~]/.test(sent) || bare(echo) === bare(sent);
}

/** No row can succeed with a benchmark or a vintage that does not exist. */
const readError: ErrorReader = (reply, body) => {
  const message = errorMessage(body) ?? "";
  return /benchmark|vintage/i.test(message)
    ? { kind: "key_refused", reason: describeReply(reply, message) }
    : undefined;
};

/** The calls that give geographies are slower, so they are used only when something needs them. */
function callAt(
  name: string,
  { wantsGeographies, params }: RequestOptions,
): { path: string; query: Record<string, string> } {
  const benchmark = "Public_AR_Current";
  if (!wantsGeographies && (params.vintage ?? params.layers) === undefined) {
    return { path: `/geocoder/locations/${name}`, query: { benchmark } };
  }
  return { path: `/geocoder/geographies/${name}`, query: { benchmark, vintage: "Current_Current" } };
}

function single(name: string, fields: Call["query"], options: RequestOptions): Call {
  const { path, query } = callAt(name, options);
  return { path, query: { ...fields, ...query, format: "json" } };
}

function addressCells(address: Address): string[] {
  const { street = address.text, city = "", state = "", zip = "" } = usParts(address) ?? {};
  return [street, city, state, zip];
}

function batchOf<Query>(
  name: "address" | "coordinates",
  cellsOf: (query: Query) => string[],
  columns: string[],
  readItem: (row: JsonView) => PlaceOutcome | undefined,
): Batch<Query> {
  return {
    size: 100,
    maxSize: 10_000,
    counts: "calls",
    params: ["benchmark", "vintage"],
    call: (queries, options) => {
      const { path, query } = callAt(`${name}batch`, name === "address" ? options : withGeographies(options));
      const rows = queries.map((one, index) => [String(index), ...cellsOf(one)]);
      return postCsv(path, { ...query, ...options.params }, { field: `${name}File`, rows });
    },
    read: csvBatchReader((text, queries) => {
      const items = parseRecords(text)
        .map((cells) => toRow([...columns, ...AREA_COLUMNS], cells))
        .filter((row) => /^\d+$/.test(row.text("id") ?? "") && row.text("match"))
        .map((row) => ({ id: row.text("id"), echo: row.text("input"), item: row, outcome: readItem(row) }));
      const sent = queries.map((query) => cellsOf(query).join());
      return items.length > 0 ? matchItems(sent, items, echoMatches) : undefined;
    }, readError),
    readItem,
  };
}

const withGeographies = (options: RequestOptions): RequestOptions => ({ ...options, wantsGeographies: true });

export const census: Provider = {
  name: "census",
  about: {
    title: "the US Census Bureau's geocoder",
    documentation: "https://geocoding.geo.census.gov/geocoder/Geocoding_Services_API.html",
    tested: "recordings",
    notes: [
      "--fields +tract,block adds the census tract and block. Reverse gives these areas, and no address.",
      "A row that a batch does not match is sent once more. A tie is asked alone, is marked partial, and is never cached.",
    ],
  },
  host: "https://geocoding.geo.census.gov",
  rates: [],
  maxQueryLength: 100,
  validate: (address) => checkCoverage(["US"], address),
  takesParts: true,
  hasGeographies: true,
  terms: { storage: "free (public domain)", attribution: "none" },
  forward: {
    call(address, options) {
      const parts = usParts(address);
      return parts ? single("address", parts, options) : single("onelineaddress", { address: address.text }, options);
    },
    read: jsonReader(readAddress, readError),
    match: addressMatch,
    batch: {
      ...batchOf("address", addressCells, ADDRESS_COLUMNS, readAddressRow),
      isTie: (row) => row.text("match") === "Tie",
      varies: true,
    },
  },
  reverse: {
    call: ({ lat, lng }, options) =>
      single("coordinates", { x: textOf(lng), y: textOf(lat) }, withGeographies(options)),
    read: (reply, point) => jsonReader((body) => readPoint(body, point), readError)(reply),
    match: (raw) => withBlockNames(raw.at("result")) ?? { ...(raw.value as object), geographies: geographiesOf(raw) },
    batch: batchOf("coordinates", ({ lat, lng }: Point) => [textOf(lng), textOf(lat)], POINT_COLUMNS, readPointRow),
  },
};

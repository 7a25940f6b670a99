// US Census Bureau: https://geocoding.geo.census.gov/geocoder/Geocoding_Services_API.html
import { describeReply } from "../../http/message.js";
import type { Address } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { join } from "./shared/batch.js";
import { outside } from "./shared/query.js";
import { complaintOf, firstOf, reader, type Trouble } from "./shared/reply.js";
import { recordsOf, tableReader, upload } from "./shared/upload.js";
import { View } from "./shared/view.js";

const ROOT = "/geocoder/locations";
const BENCHMARK = "Public_AR_Current";
const COLUMNS = ["id", "input", "match", "exactness", "matchedAddress", "coordinates", "tigerLineId", "side"];
const LABEL = /^(?:(?<number>\d[\w-]*) (?![^,]*&))?(?<street>.+), (?<city>[^,]*), (?<state>[A-Z]{2}), (?<zip>\d*)$/;

/** A batch gives no components, so they are read from the label. */
function toPlace(match: View, lng: unknown, lat: unknown): PlaceOutcome {
  const formatted = match.text("matchedAddress");
  const label = new View(LABEL.exec(formatted ?? "")?.groups);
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

function readRow(row: View): PlaceOutcome | undefined {
  const match = row.text("match");
  // A tie between several addresses has no coordinates.
  if (match === "No_Match" || match === "Tie") return NO_MATCH;
  const [lng, lat] = row.text("coordinates")?.split(",") ?? [];
  return match === "Match" ? toPlace(row, lng, lat) : undefined;
}

/** The server adds commas to what it repeats, and garbles all but ASCII. */
function agrees(echo: string, sent: string): boolean {
  const bare = (text: string) => text.toLowerCase().replace(/[^a-z\d]/g, "");
  return /[^ -~]/.test(sent) || bare(echo) === bare(sent);
}

function readTable(text: string, addresses: Address[]) {
  const returned = recordsOf(text)
    .filter(([id = "", , match]) => /^\d+$/.test(id) && match)
    .map((cells) => new View(Object.fromEntries(COLUMNS.map((name, index) => [name, cells[index]]))))
    .map((row) => ({ id: row.text("id"), echo: row.text("input"), item: row, outcome: readRow(row) }));
  const sent = addresses.map((address) => address.text);
  return returned.length > 0 ? join(sent, returned, agrees) : undefined;
}

/** No row can succeed with a benchmark that does not exist. */
const trouble: Trouble<never> = (reply, body) => {
  const complaint = complaintOf(body) ?? "";
  return /benchmark/i.test(complaint) ? { kind: "key_refused", reason: describeReply(reply, complaint) } : undefined;
};

export const census: Provider = {
  name: "census",
  host: "https://geocoding.geo.census.gov",
  rates: [],
  maxQueryLength: 100,
  validate: (address) => outside("US PR VI GU AS MP", address),
  terms: { storage: "free (public domain)", attribution: "none" },
  forward: {
    call: ({ text }) => ({
      path: `${ROOT}/onelineaddress`,
      query: { address: text, benchmark: BENCHMARK, format: "json" },
    }),
    read: reader(
      firstOf("result.addressMatches", (match) =>
        toPlace(match, match.text("coordinates.x"), match.text("coordinates.y")),
      ),
      trouble,
    ),
    batch: {
      size: 100,
      maxSize: 10_000,
      counts: "calls",
      call: (addresses, { params }) => {
        const rows = addresses.map(({ text }, index) => [String(index), text, "", "", ""]);
        return upload(`${ROOT}/addressbatch`, { benchmark: BENCHMARK, ...params }, "addressFile", rows);
      },
      read: tableReader(readTable, trouble),
    },
  },
};

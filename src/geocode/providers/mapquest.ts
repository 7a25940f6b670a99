// MapQuest Geocoding v1.
import { describeReply } from "../../http/message.js";
import { countryName } from "../countries.js";
import { latLng } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { splitStreetLine } from "../street-line.js";
import { itemParams, jsonBatchReader, postJson } from "./shared/batch.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { classifyFailure, type ErrorReader, firstMatch, jsonReader, matchAt, withStatus } from "./shared/reply.js";
import { withCountry } from "./shared/request.js";

const ROOT = "/geocoding/v1";
/** With `thumbMaps`, each match has a link that repeats the key. */
const OPTIONS = { maxResults: "1", thumbMaps: "false" };
const isTrue = (text: string): boolean => text === "true";
const BATCH_OPTIONS = { maxResults: Number, thumbMaps: isTrue, ignoreLatLngInput: isTrue, intlMode: String };

const byGranularity = precisionMap({
  rooftop: "p1",
  interpolated: "l1",
  street: "i1 b1 b2 b3",
  postcode: "z1 z2 z3 z4",
  locality: "a5 a6",
  region: "a3 a4",
  country: "a1",
});

/** A quality code is a granularity, and then a grade for the street, the area and the postcode. C is approximate. */
function toPlace(match: JsonView): PlaceOutcome {
  const code = match.text("geocodeQualityCode") ?? "";
  // Nonsense is answered with the middle of a country, of which nothing matched.
  if (code === "A1XXX") return NO_MATCH;
  const [line, city, state, postcode, country] = ["street", "adminArea5", "adminArea3", "postalCode", "adminArea1"].map(
    (name) => match.text(name),
  );
  return toPlaceOutcome({
    lat: match.text("latLng.lat"),
    lng: match.text("latLng.lng"),
    precision: byGranularity(code.slice(0, 2)) ?? "unknown",
    formatted: joinPresent([line, city, joinPresent([state, postcode], " "), country], ", "),
    partial: code.slice(2).includes("C"),
    ...(/^[PL]1/.test(code) ? splitStreetLine(line) : { street: line }),
    city,
    county: match.text("adminArea4"),
    state,
    postcode,
    country: country && countryName(country),
    country_code: country,
  });
}

const readResult = firstMatch("locations", toPlace);

function resultsOf(body: JsonView): JsonView[] | undefined {
  return (body.text("info.statuscode") ?? "0") === "0" ? body.at("results").items : undefined;
}

/** A failure's code is in the body, and a bad key is answered in plain text. */
const readError: ErrorReader = (reply, body) => {
  const message = body.text("info.messages.0") ?? (body.value === undefined ? reply.text : "");
  const actual = withStatus(reply, body.text("info.statuscode"));
  const isBadKey = /appkey.{0,60}(invalid|not valid)|not a valid key/i.test(message);
  if (isBadKey) return { kind: "key_refused", reason: describeReply(actual, message) };
  return body.value === undefined && actual.status === 200
    ? undefined
    : classifyFailure(actual, message.replace(/<[^>]*>/g, " "));
};

const read = jsonReader((body) => {
  const [result] = resultsOf(body) ?? [];
  return result && readResult(result);
}, readError);
const match = matchAt("results.0.locations.0", "locations.0");

export const mapquest: Provider = {
  name: "mapquest",
  about: {
    title: "MapQuest Geocoding v1",
    documentation: "https://developer.mapquest.com/documentation/geocoding-api/",
    tested: "recordings",
  },
  host: "https://www.mapquestapi.com",
  key: {
    parameter: "key",
    variables: ["MAPQUEST_API_KEY", "MAPQUEST_KEY"],
    howToGet: "sign up at https://developer.mapquest.com/ and copy an app's key",
  },
  rates: [],
  terms: { storage: "by plan; see your contract", attribution: "MapQuest" },
  forward: {
    call: (address) => ({ path: `${ROOT}/address`, query: { location: withCountry(address), ...OPTIONS } }),
    read,
    match,
    batch: {
      size: 100,
      maxSize: 100,
      counts: "queries",
      params: Object.keys(BATCH_OPTIONS),
      call: (addresses, { params }) =>
        postJson(
          { path: `${ROOT}/batch`, query: {} },
          { locations: addresses.map(withCountry), options: itemParams({ ...OPTIONS, ...params }, BATCH_OPTIONS) },
        ),
      read: jsonBatchReader(
        (body) =>
          resultsOf(body)?.map((item) => ({
            echo: item.text("providedLocation.location", "providedLocation.street"),
            item,
            outcome: readResult(item),
          })),
        readError,
        (addresses) => addresses.map(withCountry),
      ),
      readItem: readResult,
    },
  },
  reverse: {
    call: (point) => ({ path: `${ROOT}/reverse`, query: { location: latLng(point), ...OPTIONS } }),
    read,
    match,
  },
};

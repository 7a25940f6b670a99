// postcodes.io, which knows the postcodes of the United Kingdom and no addresses.
import { encode } from "../../http/url.js";
import type { Point } from "../../util/geo.js";
import { type Address, latLng } from "../place.js";
import { type Batch, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { jsonBatchReader, postJson } from "./shared/batch.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { jsonReader, matchAt } from "./shared/reply.js";
import { checkCoverage, latLon } from "./shared/request.js";

/** "Unit B2 1st Floor" holds none. */
const POSTCODE = /\b[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}\b(?! (?:floor|flr?)\b)/gi;
/** A postcode's first half. In the midst of an address it could be a road, as in "A1". */
const OUTCODE = /^[A-Z]{1,2}\d[A-Z\d]?$/i;
const REVERSE_PARAMS = ["radius", "limit", "widesearch"];

/** The address's postcode, or else its whole text, which matches nothing. */
function codeOf({ text, parts }: Address): string {
  return (parts.postcode?.match(POSTCODE) ?? text.match(POSTCODE))?.at(-1) ?? parts.postcode ?? text;
}

const isOutcode = (address: Address): boolean => OUTCODE.test(codeOf(address));
const match = matchAt("result.0", "result");

/** A single reply and a batch's item both have a `result`: a postcode, a list of the nearest ones, or null. */
function readBody(body: JsonView): PlaceOutcome | undefined {
  const result = body.at("result");
  const found = result.items ? result.items[0] : result;
  if (!found || found.value === null) return NO_MATCH;
  const postcode = found.text("postcode", "outcode");
  if (postcode === undefined) return undefined;
  // Some postcodes, such as those of the Channel Islands, have no position.
  if (found.at("latitude").value === null) return NO_MATCH;
  const [city, state] = [found.text("admin_district"), found.text("country")];
  return toPlaceOutcome({
    lat: found.text("latitude"),
    lng: found.text("longitude"),
    precision: "postcode",
    formatted: joinPresent([postcode, city, state], ", "),
    city,
    county: found.text("admin_county"),
    state,
    postcode,
    country: "United Kingdom",
    country_code: "GB",
  });
}

/** Any other 404 is a wrong path. */
const read = jsonReader(readBody, (reply, body) =>
  reply.status === 404 && /(post|out)code/i.test(body.text("error") ?? "") ? NO_MATCH : undefined,
);

function batchOf<Query>(bodyOf: (queries: Query[]) => object, show: (query: Query) => string): Batch<Query> {
  const echoOf = (item: JsonView): string | undefined => {
    const [lat, lng] = [item.text("query.latitude"), item.text("query.longitude")];
    return lat && lng ? latLng({ lat: Number(lat), lng: Number(lng) }) : item.text("query");
  };
  return {
    size: 100,
    maxSize: 100,
    counts: "calls",
    call: (queries) => postJson({ path: "/postcodes", query: {} }, bodyOf(queries)),
    read: jsonBatchReader(
      (body) => body.at("result").items?.map((item) => ({ echo: echoOf(item), item, outcome: readBody(item) })),
      undefined,
      (queries) => queries.map(show),
    ),
  };
}

export const postcodesIo: Provider = {
  name: "postcodes-io",
  about: {
    title: "postcodes.io, for the postcodes of the United Kingdom",
    documentation: "https://postcodes.io/docs",
    tested: "recordings",
    notes: [
      "It finds the postcode that an address holds, and never the house. A postcode that is no longer in use is no match.",
      "Reverse looks 100 m around the point; --param radius=2000 is the most.",
    ],
  },
  host: "https://api.postcodes.io",
  rates: [],
  validate: (address) =>
    /[\p{L}\p{N}]/u.test(codeOf(address)) ? checkCoverage(["GB"], address) : "the address holds no postcode",
  terms: {
    storage: "free (OGL); Northern Irish postcodes have a narrower licence",
    attribution: "Ordnance Survey, Royal Mail and the Office for National Statistics",
  },
  forward: {
    call: (address) => ({
      path: `/${isOutcode(address) ? "outcodes" : "postcodes"}/${encode(codeOf(address))}`,
      query: {},
    }),
    read,
    match,
    params: [],
    batch: {
      ...batchOf((addresses) => ({ postcodes: addresses.map(codeOf) }), codeOf),
      takes: (address) => !isOutcode(address),
    },
  },
  reverse: {
    call: (point) => ({ path: "/postcodes", query: { ...latLon(point), limit: "1" } }),
    read,
    match,
    params: REVERSE_PARAMS,
    batch: batchOf(
      (points: Point[]) => ({
        geolocations: points.map(({ lat, lng }) => ({ longitude: lng, latitude: lat, limit: 1 })),
      }),
      latLng,
    ),
  },
};

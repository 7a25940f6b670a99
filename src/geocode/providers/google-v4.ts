// Google Geocoding API v4. Its JSON comes from protobuf, which leaves out an empty list and a zero.
import { describeReply } from "../../http/message.js";
import { isRecord } from "../../table/plain.js";
import { type Address, latLng } from "../place.js";
import { type Call, NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { googleParts, googlePrecision } from "./shared/google.js";
import type { JsonView } from "./shared/json-view.js";
import { type ErrorReader, errorMessage, firstMatch, jsonReader, matchAt } from "./shared/reply.js";

const readResults = firstMatch("results", (match) => {
  const location = match.at("location").value;
  const { latitude = 0, longitude = 0 } = isRecord(location) ? location : { latitude: null, longitude: null };
  return toPlaceOutcome({
    ...googleParts(match.at("addressComponents"), "longText", "shortText"),
    lat: latitude,
    lng: longitude,
    precision: googlePrecision(match, match.text("granularity")),
    formatted: match.text("formattedAddress"),
    place_id: match.text("placeId"),
  });
});

/** A point in the sea still has a plus code. */
function readBody(body: JsonView): PlaceOutcome | undefined {
  const isEmpty = isRecord(body.value) && Object.keys(body.value).every((name) => name === "plusCode");
  return isEmpty ? NO_MATCH : readResults(body);
}

/** A bad key is a 400, and every 429 speaks of a quota. */
const readError: ErrorReader = (reply, body) => {
  const reason = describeReply(reply, errorMessage(body));
  if (reply.status === 429) return { kind: /per ?day|daily/i.test(reply.text) ? "quota_spent" : "throttled", reason };
  const isAboutKey = /API_KEY_|API key (not valid|expired)|SERVICE_DISABLED|BILLING_DISABLED/i.test(reply.text);
  return isAboutKey && reply.status >= 400 ? { kind: "key_refused", reason } : undefined;
};

function search({ text, structured }: Address): Call["query"] {
  if (!structured) return { addressQuery: text };
  return {
    "address.addressLines": structured.line,
    "address.locality": structured.city,
    "address.administrativeArea": structured.state ?? structured.county,
    "address.postalCode": structured.postcode,
    "address.regionCode": structured.country,
  };
}

/** The region is a top-level domain. */
const regionOf = ({ country }: Address): string | undefined => (country === "GB" ? "uk" : country?.toLowerCase());

const read = jsonReader(readBody, readError);
const match = matchAt("results.0");

export const googleV4: Provider = {
  name: "google-v4",
  about: {
    title: "Google Geocoding API v4",
    documentation: "https://developers.google.com/maps/documentation/geocoding/geocoding-v4-migrate",
    tested: "specification",
    notes: [
      "It has a quota of its own: one that was raised for v3 does not carry over.",
      "It does not say when a match is partial, and --country is only a bias.",
    ],
  },
  host: "https://geocode.googleapis.com",
  otherHosts: ["geocoding-backend.googleapis.com"],
  key: {
    parameter: "key",
    variables: ["GOOGLE_MAPS_API_KEY", "GOOGLE_API_KEY", "GEOSLUICE_GOOGLE_KEY"],
    howToGet:
      "the key for v3 works: enable billing and the Geocoding API at https://console.cloud.google.com/google/maps-apis",
  },
  rates: [{ count: 25, perMs: 1000 }],
  takesParts: true,
  terms: { storage: "coordinates for 30 days", attribution: "Google; not on other maps", keepDays: 30 },
  forward: {
    call: (address, { language }) => ({
      path: "/v4/geocode/address",
      query: { ...search(address), regionCode: regionOf(address), languageCode: language },
    }),
    read,
    match,
  },
  reverse: {
    call: (point, { language }) => ({
      path: `/v4/geocode/location/${latLng(point)}`,
      query: { languageCode: language },
    }),
    read,
    match,
  },
};

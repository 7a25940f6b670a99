// Google Geocoding API v3.

import { failureOf, parseBody, type Reply } from "../../http/message.js";
import { latLng } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { googleParts, googlePrecision } from "./shared/google.js";
import { JsonView } from "./shared/json-view.js";
import { matchAt } from "./shared/reply.js";

const PATH = "/maps/api/geocode/json";

function toPlace(match: JsonView): PlaceOutcome {
  const precision = googlePrecision(match, match.text("geometry.location_type"));
  const partial = match.at("partial_match").value === true;
  // Under a country filter, nonsense comes back as the middle of that country.
  if (precision === "country" && partial) return NO_MATCH;
  return toPlaceOutcome({
    ...googleParts(match.at("address_components"), "long_name", "short_name"),
    lat: match.at("geometry.location.lat").value,
    lng: match.at("geometry.location.lng").value,
    precision,
    formatted: match.text("formatted_address"),
    partial,
    place_id: match.text("place_id"),
  });
}

const match = matchAt("results.0");

function read(reply: Reply): PlaceOutcome {
  const body = new JsonView(parseBody(reply));
  const [status, message = ""] = [body.text("status"), body.text("error_message")];
  const results = body.at("results").items;
  const reason = message ? `${status}: ${message}` : String(status);
  if (reply.status === 200 && status === "OK" && results) return results[0] ? toPlace(results[0]) : NO_MATCH;
  if (reply.status === 200 && status === "ZERO_RESULTS") return NO_MATCH;
  const isDaily = /daily|per day/i.test(message);
  const isBadKey = /key is (invalid|missing|expired)|enable billing/i.test(message);
  if (status === "OVER_QUERY_LIMIT") return { kind: isDaily ? "quota_spent" : "throttled", reason };
  if (status === "OVER_DAILY_LIMIT") return { kind: isBadKey ? "key_refused" : "quota_spent", reason };
  if (status === "REQUEST_DENIED") return { kind: "key_refused", reason };
  if (status === "INVALID_REQUEST") return { kind: "rejected", reason };
  if (status === "UNKNOWN_ERROR" && reply.status === 200) return { kind: "fault", reason };
  return failureOf(reply, status && reason);
}

export const google: Provider = {
  name: "google",
  about: {
    title: "Google Geocoding API v3",
    documentation: "https://developers.google.com/maps/documentation/geocoding",
    tested: "recordings",
  },
  host: "https://maps.googleapis.com",
  key: {
    parameter: "key",
    variables: ["GOOGLE_MAPS_API_KEY", "GOOGLE_API_KEY"],
    howToGet:
      "enable billing and the Geocoding API at https://console.cloud.google.com/google/maps-apis, and create a key",
  },
  rates: [{ count: 3000, perMs: 60_000 }],
  terms: { storage: "coordinates for 30 days", attribution: "Google; not on other maps", keepDays: 30 },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: PATH,
      query: { address: text, components: country && `country:${country}`, language },
    }),
    read,
    match,
  },
  reverse: { call: (point, { language }) => ({ path: PATH, query: { latlng: latLng(point), language } }), read, match },
};

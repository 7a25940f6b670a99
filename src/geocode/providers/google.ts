// Google Geocoding API v3: https://developers.google.com/maps/documentation/geocoding

import { failureOf, parseBody, type Reply } from "../../http/message.js";
import type { Precision } from "../../util/geo.js";
import { latLng } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { JsonView } from "./shared/json-view.js";

const PATH = "/maps/api/geocode/json";

/** The precision of an approximate point, by the result's types. The first pattern that matches wins. */
const AREAS: [RegExp, Precision][] = [
  [/^postal_code/, "postcode"],
  [/locality|^neighborhood|^postal_town|^colloquial_area|^administrative_area_level_[3-7]/, "locality"],
  [/^administrative_area_level_[12]/, "region"],
  [/^country$/, "country"],
  [/^(route|intersection|street_address|(sub)?premise|establishment|point_of_interest)$/, "street"],
];

function precisionOf(match: JsonView): Precision {
  const method = match.text("geometry.location_type");
  if (method === "ROOFTOP") return "rooftop";
  if (method === "RANGE_INTERPOLATED") return "interpolated";
  if (match.includes("types", "natural_feature")) return "unknown";
  const types = match.at("types").items ?? [];
  const fits = (pattern: RegExp) => types.some(({ value }) => typeof value === "string" && pattern.test(value));
  return AREAS.find(([pattern]) => fits(pattern))?.[1] ?? "unknown";
}

function toPlace(match: JsonView): PlaceOutcome {
  const precision = precisionOf(match);
  const partial = match.at("partial_match").value === true;
  // Under a country filter, nonsense comes back as the middle of that country.
  if (precision === "country" && partial) return NO_MATCH;
  const components = match.at("address_components").items ?? [];
  const part = (type: string, form = "long_name") => components.find((one) => one.includes("types", type))?.text(form);
  return toPlaceOutcome({
    lat: match.at("geometry.location.lat").value,
    lng: match.at("geometry.location.lng").value,
    precision,
    formatted: match.text("formatted_address"),
    partial,
    house_number: part("street_number"),
    street: part("route"),
    city: part("locality") ?? part("postal_town") ?? part("sublocality"),
    county: part("administrative_area_level_2"),
    state: part("administrative_area_level_1"),
    postcode: part("postal_code"),
    country: part("country"),
    country_code: part("country", "short_name"),
    place_id: match.text("place_id"),
  });
}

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
  host: "https://maps.googleapis.com",
  key: { parameter: "key", variables: ["GOOGLE_MAPS_API_KEY", "GOOGLE_API_KEY"] },
  rates: [{ count: 3000, perMs: 60_000 }],
  terms: { storage: "coordinates for 30 days", attribution: "Google; not on other maps", keepDays: 30 },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: PATH,
      query: { address: text, components: country && `country:${country}`, language },
    }),
    read,
  },
  reverse: { call: (point, { language }) => ({ path: PATH, query: { latlng: latLng(point), language } }), read },
};

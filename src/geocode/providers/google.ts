// Google Geocoding API v3: https://developers.google.com/maps/documentation/geocoding
import type { Outcome } from "../../flow/outcome.js";
import { failureOf, parseBody, type Reply } from "../../http/message.js";
import type { Place, Precision } from "../place.js";
import { NO_MATCH, type Provider, placed } from "../provider.js";

interface Match {
  address_components?: { long_name?: string; short_name?: string; types?: string[] }[];
  formatted_address?: string;
  geometry?: { location?: { lat?: number; lng?: number }; location_type?: string };
  partial_match?: boolean;
  place_id?: string;
  types?: string[];
}

interface Body {
  status?: string;
  error_message?: string;
  results?: Match[];
}

/** What a point that is only a centre is the centre of. The first that fits counts. */
const AREAS: [RegExp, Precision][] = [
  [/^postal_code/, "postcode"],
  [/locality|^neighborhood|^postal_town|^colloquial_area|^administrative_area_level_[3-7]/, "locality"],
  [/^administrative_area_level_[12]/, "region"],
  [/^country$/, "country"],
  [/^(route|intersection|street_address|(sub)?premise|establishment|point_of_interest)$/, "street"],
];

function precisionOf({ geometry, types = [] }: Match): Precision {
  if (geometry?.location_type === "ROOFTOP") return "rooftop";
  if (geometry?.location_type === "RANGE_INTERPOLATED") return "interpolated";
  if (types.includes("natural_feature")) return "unknown";
  return AREAS.find(([pattern]) => types.some((type) => pattern.test(type)))?.[1] ?? "unknown";
}

function toPlace(match: Match): Outcome<Place | undefined> {
  const precision = precisionOf(match);
  // Under a country filter, nonsense comes back as the middle of that country.
  if (precision === "country" && match.partial_match) return NO_MATCH;
  const part = (type: string) => match.address_components?.find(({ types }) => types?.includes(type));
  return placed({
    lat: match.geometry?.location?.lat,
    lng: match.geometry?.location?.lng,
    precision,
    formatted: match.formatted_address,
    partial: match.partial_match === true,
    house_number: part("street_number")?.long_name,
    street: part("route")?.long_name,
    city: (part("locality") ?? part("postal_town") ?? part("sublocality"))?.long_name,
    county: part("administrative_area_level_2")?.long_name,
    state: part("administrative_area_level_1")?.long_name,
    postcode: part("postal_code")?.long_name,
    country: part("country")?.long_name,
    country_code: part("country")?.short_name,
    place_id: match.place_id,
  });
}

function read(reply: Reply): Outcome<Place | undefined> {
  const { status, error_message: message = "", results } = (parseBody(reply) ?? {}) as Body;
  const reason = message ? `${status}: ${message}` : String(status);
  if (reply.status === 200 && status === "OK" && Array.isArray(results))
    return results[0] ? toPlace(results[0]) : NO_MATCH;
  if (reply.status === 200 && status === "ZERO_RESULTS") return NO_MATCH;
  if (status === "OVER_QUERY_LIMIT")
    return { kind: /daily|per day/i.test(message) ? "quota_spent" : "throttled", reason };
  if (status === "OVER_DAILY_LIMIT")
    return {
      kind: /key is (invalid|missing|expired)|enable billing/i.test(message) ? "key_refused" : "quota_spent",
      reason,
    };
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
  forward: ({ text, country }, language) => ({
    path: "/maps/api/geocode/json",
    query: { address: text, components: country && `country:${country}`, language },
  }),
  read,
};

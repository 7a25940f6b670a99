import { collection, json, KEY, LABEL, LAT, LNG, OSM_ADDRESS } from "./common.js";

const query = { limit: "1", lang: "pt" };
const error = (statusCode, message) => json(statusCode, { statusCode, error: "Error", message });
const found = {
  ...OSM_ADDRESS,
  place_id: "p1",
  formatted: LABEL,
  housenumber: "7",
  street: "Larch Row",
  result_type: "building",
  rank: { confidence: 0.8, match_type: "full_match" },
};

export default {
  key: "apiKey",
  forward: (text) => ({
    path: "/v1/geocode/search",
    query: { ...query, text, filter: "countrycode:fr", bias: "countrycode:none" },
  }),
  reverse: (lat, lon) => ({ path: "/v1/geocode/reverse", query: { ...query, lat, lon } }),
  match: (changes) => collection({ ...found, ...changes }),
  // As with format=json.
  reverseMatch: { results: [{ ...found, lat: LAT, lon: LNG }] },
  place: { confidence: 0.8, partial: false },
  kinds: [
    [{ rank: { match_type: "match_by_street" } }, "street"],
    [{ result_type: "postcode" }, "postcode"],
    [{ rank: { match_type: "match_by_city_or_disrict" } }, "locality"],
    [{ result_type: "country", rank: { match_type: "match_by_country_or_state" } }, "country"],
    [{ result_type: "amenity", category: "commercial.books", housenumber: null }, "rooftop"],
    [{ result_type: "amenity", category: "man_made.pier", housenumber: null }, "unknown"],
    [{ result_type: "amenity", category: "natural.mountain.peak" }, "unknown"],
    [{ result_type: "unknown" }, "unknown"],
  ],
  none: [json(200, collection())],
  rejected: [error(400, "text is not allowed to be empty")],
  throttled: [error(429, "Quota of 5 requests per second exceeded")],
  spent: [error(429, "Daily quota exceeded")],
  refused: [error(401, `Invalid apiKey ${KEY}`)],
};

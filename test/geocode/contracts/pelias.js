import { collection, json, KEY, LABEL } from "./common.js";

const query = { size: "1", lang: "pt-BR" };
const failed = (status, reason) => json(status, { ...collection(), geocoding: { errors: [reason] } });

export default {
  key: "api_key",
  longest: 140,
  forward: (text) => ({ path: "/v1/search", query: { ...query, text, "boundary.country": "FR" } }),
  reverse: (lat, lng) => ({ path: "/v1/reverse", query: { ...query, "point.lat": lat, "point.lon": lng } }),
  match: (changes) =>
    collection({
      gid: "p1",
      layer: "address",
      label: LABEL,
      confidence: 0.8,
      match_type: "exact",
      housenumber: "7",
      street: "Larch Row",
      locality: "Exampleton",
      county: "Sample",
      region: "Upland",
      postalcode: "05001",
      country: "France",
      country_a: "FRA",
      ...changes,
    }),
  place: { confidence: 0.8, partial: false },
  reversePlace: { confidence: null },
  kinds: [
    [{ match_type: "interpolated" }, "interpolated"],
    [{ layer: "postalcode" }, "postcode"],
    [{ layer: "localadmin", match_type: "fallback" }, "locality"],
    [{ layer: "macroregion" }, "region"],
    [{ layer: "venue" }, "rooftop"],
    [{ layer: "venue", housenumber: null }, "unknown"],
    [{ layer: "venue", addendum: { geonames: { feature_code: "LK" } } }, "unknown"],
    [{ layer: "venue", housenumber: null, addendum: { geonames: { feature_code: "HTL" } } }, "rooftop"],
    [{ layer: "ocean" }, "unknown"],
  ],
  none: [json(200, collection())],
  rejected: [failed(400, "invalid param 'text'")],
  garbage: [failed(200, "the search failed")],
  throttled: [json(429, {}, { "x-ratelimit-remaining-second": "0", "x-ratelimit-remaining-day": "70" })],
  spent: [json(429, {}, { "x-ratelimit-remaining-day": "0" }), failed(403, "Monthly limit exceeded")],
  refused: [failed(403, `${KEY} is invalid or has exceeded the monthly limit`)],
};

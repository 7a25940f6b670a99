import { collection, json, page } from "./common.js";

const area = { city: "Exampleton", county: "Sample", state: "Upland", postcode: "05001", country: "France" };
const house = { type: "house", osm_key: "building", housenumber: "7", street: "Larch Row" };
const headers = { "accept-language": "pt" };

export default {
  forward: (q) => ({ path: "/api", query: { q, limit: "1", countrycode: "FR" }, headers }),
  reverse: (lat, lon) => ({ path: "/reverse", query: { lat, lon, limit: "1" }, headers }),
  match: (own = house) => collection({ ...area, countrycode: "FR", osm_type: "W", osm_id: 1, ...own }),
  reverseMatch: collection({ ...area, countrycode: "FR", type: "street", name: "Larch Row" }),
  place: { formatted: "7 Larch Row, Exampleton, Upland, 05001, France", place_id: "W1" },
  reversePlace: {
    precision: "street",
    formatted: "Larch Row, Exampleton, Upland, 05001, France",
    house_number: null,
    place_id: null,
  },
  kinds: [
    [{ type: "other", osm_key: "place", osm_value: "postcode" }, "postcode"],
    [{ type: "district" }, "locality"],
    [{ type: "house", osm_key: "natural", osm_value: "peak" }, "unknown"],
    [{ ...house, osm_key: "place", osm_value: "house_number" }, "interpolated"],
    [{ type: "house", osm_key: "amenity", osm_value: "fire_station" }, "rooftop"],
    [{ type: "house", osm_key: "man_made", osm_value: "pipeline" }, "unknown"],
    [{ osm_key: "somethingNew", osm_value: "yes" }, "unknown"],
    [{ osm_key: "highway", osm_value: "residential" }, "street"],
    [{ osm_key: "place", osm_value: "state" }, "region"],
  ],
  none: [json(200, collection())],
  rejected: [json(400, { message: "Invalid bbox" })],
  throttled: [page(429, "Too Many Requests")],
  refused: [page(403, "Forbidden")],
};

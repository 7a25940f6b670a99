import { json, osmObject, page } from "./common.js";

const query = { format: "jsonv2", addressdetails: "1", "accept-language": "pt-BR" };
const found = (changes) =>
  osmObject({ place_rank: 30, category: "building", type: "yes", importance: 1.2, ...changes });

export default {
  forward: (q) => ({ path: "/search", query: { ...query, q, limit: "1", countrycodes: "fr" } }),
  reverse: (lat, lon) => ({ path: "/reverse", query: { ...query, lat, lon } }),
  match: (changes) => [found(changes)],
  reverseMatch: found(),
  kinds: [
    [{ category: "place", type: "house", osm_type: "way" }, "interpolated"],
    [{ category: "place", type: "house", osm_type: "node" }, "rooftop"],
    [{ place_rank: 26, category: "highway" }, "street"],
    [{ place_rank: 21, category: "place", type: "postcode" }, "postcode"],
    [{ place_rank: 16, category: "boundary" }, "locality"],
    [{ place_rank: 8, addresstype: "city" }, "locality"],
    [{ place_rank: 8, addresstype: "state" }, "region"],
    [{ place_rank: 18, category: "place", type: "region" }, "region"],
    [{ category: "amenity", type: "restaurant", address: {} }, "rooftop"],
    [{ category: "natural", type: "volcano" }, "unknown"],
    [{ category: "barrier", type: "city_wall", address: {} }, "unknown"],
    [{ category: "highway", type: "bus_stop", address: {} }, "street"],
    [{ place_rank: 4 }, "country"],
    [{ place_rank: 22, category: "waterway", type: "stream", address: {} }, "unknown"],
  ],
  none: [json(200, [])],
  reverseNone: [json(200, { error: "Unable to geocode" })],
  rejected: [json(400, { error: { code: 400, message: "Invalid query" } })],
  throttled: [page(429, "Bandwidth limit exceeded")],
  refused: [page(403, "Access blocked"), page(418, "Access blocked")],
};

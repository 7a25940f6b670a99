import { json, KEY, osmObject } from "./common.js";

const query = {
  format: "json",
  addressdetails: "1",
  normalizecity: "1",
  matchquality: "1",
  "accept-language": "pt-BR",
};
const quality = (matchlevel, matchtype = "centroid") => ({
  matchquality: { matchlevel, matchtype, matchcode: "exact" },
});

export default {
  key: "key",
  forward: (q) => ({ path: "/v1/search", query: { ...query, q, limit: "1", countrycodes: "fr" } }),
  reverse: (lat, lon) => ({ path: "/v1/reverse", query: { ...query, lat, lon } }),
  match: (changes) => [osmObject({ ...quality("building", "point"), ...changes })],
  place: { partial: false },
  reverseMatch: osmObject(),
  reversePlace: { partial: null },
  kinds: [
    [quality("building", "interpolated"), "interpolated"],
    [quality("street"), "street"],
    [quality("postalcode"), "postcode"],
    [quality("city"), "locality"],
    [{ ...quality("venue"), class: "shop", type: "books", address: {} }, "rooftop"],
    [{ ...quality("venue"), class: "tourism", type: "viewpoint", address: {} }, "unknown"],
    [quality("marine"), "unknown"],
    [{ matchquality: null, class: "place", type: "town" }, "locality"],
    [{ matchquality: null, class: "boundary", type: "administrative", address: { state: "Upland" } }, "region"],
  ],
  none: [json(404, { error: "Unable to geocode" }), json(200, [])],
  rejected: [json(400, { error: "Invalid Request" }), json(404, { error: "No such path" })],
  throttled: [json(429, { error: "Rate Limited Minute" })],
  spent: [json(429, { error: "Rate Limited Day" })],
  refused: [json(401, { error: `Invalid key ${KEY}` })],
};

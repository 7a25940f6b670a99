import { json, KEY, LABEL, LAT, LNG, OSM_ADDRESS } from "./common.js";

const path = "/geocode/v1/json";
const query = { language: "pt-BR", limit: "1", no_annotations: "1" };
const empty = (code, message, status = code) => json(status, { results: [], status: { code, message } });

export default {
  key: "key",
  unaskable: ["12.5, 34"],
  forward: (q) => ({ path, query: { ...query, q, countrycode: "fr" } }),
  reverse: (lat, lng) => ({ path, query: { ...query, q: `${lat},${lng}` } }),
  match: (components = { ...OSM_ADDRESS, _type: "bakery" }) => ({
    results: [{ components, confidence: 10, formatted: LABEL, geometry: { lat: LAT, lng: LNG } }],
    status: { code: 200, message: "OK" },
  }),
  place: { place_id: null },
  kinds: [
    [{ _type: "building" }, "rooftop"],
    [{ _type: "road" }, "street"],
    [{ _type: "bakery", road: "Larch Row" }, "street"],
    [{ _type: "postcode" }, "postcode"],
    [{ _type: "local_administrative_area" }, "locality"],
    [{ _type: "volcano", house_number: "7" }, "unknown"],
    [{ _type: "village" }, "locality"],
    [{ _type: "river", road: "Larch Row" }, "unknown"],
  ],
  none: [empty(200, "OK")],
  rejected: [empty(400, "missing or bad query"), empty(400, "missing or bad query", 200)],
  throttled: [empty(429, "Too Many Requests")],
  spent: [empty(402, "quota exceeded")],
  refused: [empty(401, `invalid API key ${KEY}`)],
};

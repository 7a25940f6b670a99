import { json, KEY, LAT, LNG } from "./common.js";

const path = "/street-address";
const candidate = (changes, input_index = 0) => ({
  input_index,
  delivery_line_1: "7 N Larch Row",
  last_line: "Exampleton VT 05001-1234",
  smarty_key: "p1",
  components: {
    primary_number: "7",
    street_predirection: "N",
    street_name: "Larch",
    street_suffix: "Row",
    city_name: "Exampleton",
    state_abbreviation: "VT",
    zipcode: "05001",
  },
  metadata: { latitude: LAT, longitude: LNG, county_name: "Sample", precision: "Rooftop", ...changes },
  analysis: { dpv_match_code: "Y" },
});
const error = (status, message, headers) => json(status, { errors: [{ message }] }, headers);

export default {
  key: "auth-token",
  keyText: `id-0123456789:${KEY}`,
  keyId: { "auth-id": "id-0123456789" },
  country: "US",
  longest: 100,
  forward: (street) => ({ path, query: { street, candidates: "1" } }),
  reverse: (latitude, longitude) => ({ path: "/lookup", query: { latitude, longitude } }),
  match: (changes) => [candidate(changes)],
  place: {
    formatted: "7 N Larch Row, Exampleton VT 05001-1234",
    partial: false,
    street: "N Larch Row",
    state: "VT",
    country: "United States",
    country_code: "US",
  },
  reverseMatch: {
    results: [
      {
        coordinate: { latitude: LAT, longitude: LNG, accuracy: "Rooftop" },
        address: { street: "7 N Larch Row", city: "Exampleton", state_abbreviation: "VT", zipcode: "05001" },
      },
    ],
  },
  reversePlace: { formatted: "7 N Larch Row, Exampleton VT 05001", partial: null, county: null, place_id: null },
  kinds: [
    [{ precision: "Parcel" }, "rooftop"],
    [{ precision: "Street" }, "interpolated"],
    [{ precision: "Zip9" }, "postcode"],
    [{ precision: "Zip5" }, "postcode"],
    [{ precision: "SomethingNew" }, "unknown"],
  ],
  none: [
    json(200, []),
    json(200, [candidate({ precision: "Unknown", latitude: undefined, longitude: undefined })]),
    json(200, [candidate({ precision: "None", latitude: 0, longitude: 0 })]),
    json(200, [{ ...candidate({ precision: "Zip5" }), analysis: { enhanced_match: "none" } }]),
  ],
  reverseNone: [json(200, { results: [] })],
  rejected: [error(422, "The street is missing")],
  throttled: [error(429, "Too many requests", { "retry-after": "0.1" })],
  spent: [error(402, "There is no active subscription")],
  refused: [error(401, `The credentials ${KEY} are invalid`)],
  batch: {
    joins: true,
    omitsMisses: true,
    params: ["match=enhanced"],
    forward: (texts) => ({
      path,
      query: { match: "enhanced" },
      body: texts.map((street) => ({ street, candidates: 1, match: "enhanced" })),
    }),
    queries: (items) => items.map(({ street }, id) => ({ id, text: street })),
    reply: (items) =>
      items.flatMap(({ id, kind }) => (kind === "none" ? [] : candidate(kind === "bad" && { latitude: 999 }, id))),
  },
};

import { collection, json, KEY } from "./common.js";

const root = "/search/geocode/v6";
const language = "pt-BR";
const match = (changes) =>
  collection({
    mapbox_id: "p1",
    feature_type: "address",
    name: "7 Larch Row",
    place_formatted: "Exampleton",
    coordinates: { accuracy: "parcel" },
    match_code: { street: "matched", postcode: "unmatched", confidence: "high" },
    context: {
      address: { address_number: "7" },
      street: { name: "Larch Row" },
      postcode: { name: "05001" },
      place: { name: "Exampleton" },
      district: { name: "Sample" },
      region: { name: "Upland" },
      country: { name: "France", country_code: "FR" },
    },
    ...changes,
  });
const ITEMS = { match: match(), none: collection(), bad: { message: "Query is not valid" } };
const batchCall = (items) => ({
  path: `${root}/batch`,
  query: { permanent: "true", types: "address" },
  body: items.map((item) => ({ ...item, language, types: "address" })),
});

export default {
  key: "access_token",
  longest: 256,
  unaskable: ["a b c d e f g h i j k l m n o p q r s t u"],
  forward: (text) => ({
    path: `${root}/forward`,
    query: { q: text.replace(";", ","), country: "fr", language, autocomplete: "false", limit: "1" },
  }),
  reverse: (latitude, longitude) => ({ path: `${root}/reverse`, query: { latitude, longitude, language } }),
  match,
  place: { confidence: 0.9, partial: true },
  kinds: [
    [{ coordinates: { accuracy: "interpolated" } }, "interpolated"],
    [{ coordinates: { accuracy: "intersection" } }, "street"],
    [{ feature_type: "postcode" }, "postcode"],
    [{ feature_type: "place" }, "locality"],
    [{ feature_type: "district" }, "region"],
    [{ feature_type: "constructor" }, "unknown"],
  ],
  none: [json(200, collection())],
  rejected: [json(422, { message: "Query too long - 25/20 tokens" })],
  throttled: [json(429, { message: "Rate limit exceeded" })],
  refused: [json(401, { message: `Not Authorized - Invalid Token ${KEY}` })],
  batch: {
    params: ["permanent=true", "types=address"],
    forward: (texts) =>
      batchCall(texts.map((text) => ({ q: text.replace(";", ","), country: "fr", autocomplete: false, limit: 1 }))),
    reverse: (points) => batchCall(points.map(([lat, lng]) => ({ latitude: Number(lat), longitude: Number(lng) }))),
    queries: (items) => items.map(({ q, latitude }) => ({ text: q ?? String(latitude) })),
    reply: (items) => ({ batch: items.map(({ kind }) => ITEMS[kind]) }),
  },
};

import { json, LAT, LNG, page } from "./common.js";

const found = {
  postcode: "ZZ1 2AB",
  quality: 1,
  latitude: LAT,
  longitude: LNG,
  admin_district: "Exampleton",
  admin_county: "Sample",
  country: "England",
};
const RESULTS = { match: found, none: null, bad: { ...found, latitude: 999 } };
const codeIn = (address) => /ZZ\d+ 2AB/.exec(address)[0];
const notFound = (error) => json(404, { status: 404, error });

export default {
  country: "GB",
  unaskable: [".."],
  queries: {
    forward: {
      query: (n) => `Flat 3, A1 Larch Row, ZZ${n} 2AB, UK`,
      number: (text) => Number(/ZZ(\d+)/.exec(text)[1]),
    },
  },
  forward: (address) => ({ path: `/postcodes/${encodeURIComponent(codeIn(address))}`, query: {} }),
  reverse: (lat, lon) => ({ path: "/postcodes", query: { lat, lon, limit: "1" } }),
  match: () => ({ status: 200, result: found }),
  reverseMatch: { status: 200, result: [found] },
  place: {
    precision: "postcode",
    formatted: "ZZ1 2AB, Exampleton, England",
    house_number: null,
    street: null,
    state: "England",
    postcode: "ZZ1 2AB",
    country: "United Kingdom",
    country_code: "GB",
    place_id: null,
  },
  none: [
    notFound("Postcode not found"),
    notFound("Invalid postcode"),
    json(200, { result: { ...found, quality: 9, latitude: null, longitude: null } }),
  ],
  reverseNone: [json(200, { status: 200, result: null })],
  rejected: [notFound("Resource not found")],
  throttled: [page(429, "Too Many Requests")],
  refused: [page(403, "Forbidden")],
  batch: {
    joins: true,
    forward: (texts) => ({ path: "/postcodes", query: {}, body: { postcodes: texts.map(codeIn) } }),
    reverse: (points) => ({
      path: "/postcodes",
      query: {},
      body: { geolocations: points.map(([lat, lng]) => ({ longitude: Number(lng), latitude: Number(lat), limit: 1 })) },
    }),
    queries: ({ postcodes, geolocations }) =>
      (postcodes ?? geolocations).map((query) => ({ query, text: String(query.latitude ?? query) })),
    reply: (items, direction) => ({
      status: 200,
      result: items.map(({ query, kind }) => ({
        query,
        result: RESULTS[kind] && direction === "reverse" ? [RESULTS[kind]] : RESULTS[kind],
      })),
    }),
  },
};

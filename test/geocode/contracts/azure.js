import { collection, json, KEY, LABEL } from "./common.js";

const query = { "api-version": "2025-01-01" };
const headers = { "accept-language": "pt-BR" };
const by = (calculationMethod) => ({ geocodePoints: [{ calculationMethod, usageTypes: ["Display"] }] });
const match = (changes) =>
  collection({
    type: "Address",
    confidence: "Medium",
    matchCodes: ["Good"],
    address: {
      formattedAddress: LABEL,
      streetNumber: "7",
      streetName: "Larch Row",
      locality: "Exampleton",
      adminDistricts: [{ name: "Upland", shortName: "UP" }, { shortName: "Sample" }],
      postalCode: "05001",
      countryRegion: { name: "France" },
    },
    ...by("Rooftop"),
    ...changes,
  });
const error = (code, message) => ({ error: { code, message } });
const ITEMS = { match: match(), none: { type: "FeatureCollection" }, bad: error("BadRequest", "Query is not valid") };
const batchCall = (path, items) => ({
  path,
  query: { ...query, view: "IN" },
  headers,
  body: { batchItems: items.map((item, id) => ({ optionalId: `${id}`, ...item, view: "IN" })) },
});

export default {
  key: "subscription-key",
  forward: (text) => ({ path: "/geocode", query: { ...query, query: `${text}, France`, top: "1" }, headers }),
  reverse: (lat, lng) => ({ path: "/reverseGeocode", query: { ...query, coordinates: `${lng},${lat}` }, headers }),
  match,
  place: { confidence: 0.6, partial: false, place_id: null },
  kinds: [
    [by("InterpolationOffset"), "interpolated"],
    [{ type: "RoadBlock" }, "street"],
    [{ type: "Postcode1" }, "postcode"],
    [{ type: "PopulatedPlace", matchCodes: ["UpHierarchy"] }, "locality"],
    [{ type: "AdminDivision2" }, "region"],
    [{ type: "Lake" }, "unknown"],
  ],
  none: [json(200, collection()), json(200, ITEMS.none)],
  rejected: [json(400, ITEMS.bad)],
  throttled: [json(429, error("TooManyRequests", "Rate limit exceeded"))],
  refused: [json(401, error("InvalidKey", `The key ${KEY} is incorrect`))],
  batch: {
    joins: true,
    params: ["view=IN"],
    forward: (texts) =>
      batchCall(
        "/geocode:batch",
        texts.map((text) => ({ query: `${text}, France`, top: 1 })),
      ),
    reverse: (points) =>
      batchCall(
        "/reverseGeocode:batch",
        points.map(([lat, lng]) => ({ coordinates: [Number(lng), Number(lat)] })),
      ),
    queries: ({ batchItems }) =>
      batchItems.map((item) => ({ id: item.optionalId, text: item.query ?? String(item.coordinates[1]) })),
    reply: (items) => ({ batchItems: items.map(({ id, kind }) => ({ optionalId: id, ...ITEMS[kind] })) }),
  },
};

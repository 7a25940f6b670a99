import { json, KEY, LAT, LNG, page } from "./common.js";

const root = "/geocoding/v1";
const options = { maxResults: "1", thumbMaps: "false" };
const location = (changes) => ({
  latLng: { lat: LAT, lng: LNG },
  street: "7 Larch Row",
  adminArea5: "Exampleton",
  adminArea4: "Sample",
  adminArea3: "Upland",
  adminArea1: "FR",
  postalCode: "05001",
  geocodeQualityCode: "P1AAB",
  ...changes,
});
const reply = (locations, statuscode = 0, ...messages) => ({
  info: { statuscode, messages },
  results: [{ locations }],
});
const nonsense = location({ geocodeQualityCode: "A1XXX", adminArea1: "US" });
const LOCATIONS = { match: [location()], none: [nonsense], bad: [location({ latLng: {} })] };
const GRANULARITIES = {
  L1: "interpolated",
  I1: "street",
  B3: "street",
  Z1: "postcode",
  A5: "locality",
  A3: "region",
  A1: "country",
  Q1: "unknown",
};

export default {
  key: "key",
  forward: (text) => ({ path: `${root}/address`, query: { location: `${text}, France`, ...options } }),
  reverse: (lat, lng) => ({ path: `${root}/reverse`, query: { location: `${lat},${lng}`, ...options } }),
  match: (changes) => reply([location(changes)]),
  place: { formatted: "7 Larch Row, Exampleton, Upland 05001, FR", partial: false, place_id: null },
  kinds: Object.entries(GRANULARITIES).map(([code, precision]) => [{ geocodeQualityCode: `${code}XAX` }, precision]),
  none: [json(200, reply([])), json(200, reply([nonsense]))],
  rejected: [json(200, reply([], 400, "Illegal argument from request"))],
  garbage: [json(200, reply([], 500, "Error processing request"))],
  throttled: [page(429, "Too Many Requests")],
  spent: [json(403, "This key has exceeded the number of monthly transactions")],
  refused: [
    json(401, `The AppKey submitted with this request is invalid: ${KEY}`),
    json(200, reply([], 403, "This is not a valid key.")),
  ],
  batch: {
    joins: true,
    params: ["intlMode=1BOX"],
    forward: (texts) => ({
      path: `${root}/batch`,
      query: { intlMode: "1BOX" },
      body: {
        locations: texts.map((text) => `${text}, France`),
        options: { maxResults: 1, thumbMaps: false, intlMode: "1BOX" },
      },
    }),
    queries: ({ locations }) => locations.map((text) => ({ text })),
    reply: (items) => ({
      info: { statuscode: 0 },
      results: items.map(({ text, kind }) => ({ providedLocation: { location: text }, locations: LOCATIONS[kind] })),
    }),
  },
};

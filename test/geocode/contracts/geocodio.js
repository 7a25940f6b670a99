import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const parts = { number: "7", formatted_street: "Larch Row", city: "Exampleton", county: "Sample", country: "CA" };
const match = (changes) => ({
  results: [
    {
      address_components: { ...parts, state_province: "Upland", postal_code: "05001" },
      formatted_address: LABEL,
      location: { lat: LAT, lng: LNG },
      accuracy: 0.8,
      accuracy_type: "rooftop",
      ...changes,
    },
  ],
});
const unusable = { error: "Could not geocode address. Postal code or city required.", results: [] };
const notFound = { error: "Could not geocode address. No matches found." };
const RESPONSES = { match: match(), none: notFound, bad: unusable };
const hinted = { limit: "1", country: "Canada" };

export default {
  key: "api_key",
  country: "CA",
  forward: (q) => ({ path: "/v2/geocode", query: { q, ...hinted } }),
  reverse: (lat, lng) => ({ path: "/v2/reverse", query: { q: `${lat},${lng}`, limit: "1" } }),
  match,
  // The names of v1.
  reverseMatch: match({ address_components: { ...parts, state: "Upland", zip: "05001" } }),
  place: { confidence: 0.8, country: "Canada", country_code: "CA", place_id: null },
  kinds: [
    [{ accuracy_type: "nearest_rooftop_match" }, "interpolated"],
    [{ accuracy_type: "street_center" }, "street"],
    [{ accuracy_type: "place" }, "locality"],
    [{ accuracy_type: "county" }, "region"],
  ],
  none: [json(200, { results: [] }), json(422, notFound)],
  rejected: [json(422, unusable), json(422, { error: "Could not parse address" })],
  throttled: [json(429, { error: "Too many requests" }, { "x-ratelimit-period": "0.1" })],
  spent: [json(403, { error: "You can't make this request as it is above your daily maximum." })],
  refused: [json(403, { error: `Invalid API key ${KEY}` })],
  batch: {
    joins: true,
    forward: (body) => ({ path: "/v2/geocode", query: hinted, body }),
    reverse: (points) => ({ path: "/v2/reverse", query: { limit: "1" }, body: points.map((point) => point.join()) }),
    queries: (texts) => texts.map((text, id) => ({ id, text })),
    reply: (items, direction) => {
      const entries = items.map(({ id, text, kind }) => [id, { query: text, response: RESPONSES[kind] }]);
      return { results: direction === "forward" ? entries.map(([, entry]) => entry) : Object.fromEntries(entries) };
    },
  },
};

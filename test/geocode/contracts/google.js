import { match, NO_MATCH, QUOTA_SPENT, refusal, THROTTLED } from "../../support/server.js";
import { KEY, LABEL, LAT, LNG } from "./common.js";

const path = "/maps/api/geocode/json";

export default {
  key: "key",
  country: "US",
  forward: (address) => ({ path, query: { address, components: "country:US", language: "pt-BR" } }),
  reverse: (lat, lng) => ({ path, query: { latlng: `${lat},${lng}`, language: "pt-BR" } }),
  match: (changes) =>
    match(LABEL, { geometry: { location: { lat: LAT, lng: LNG }, location_type: "ROOFTOP" }, ...changes }).body,
  place: {
    partial: false,
    county: "Sample County",
    state: "Vermont",
    country: "United States",
    country_code: "US",
    place_id: "place-7",
  },
  kinds: [
    [{ types: "route", address_components: [null] }, "rooftop"],
    [{ types: ["natural_feature"] }, "unknown"],
  ],
  none: [NO_MATCH],
  rejected: [{ ...refusal("INVALID_REQUEST", `Invalid request ${KEY}`), status: 400 }],
  throttled: [THROTTLED],
  spent: [QUOTA_SPENT],
  refused: [refusal("REQUEST_DENIED", `The provided API key is invalid: ${KEY}`)],
};

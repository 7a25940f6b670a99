import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const languageCode = "pt-BR";
const PARTS = {
  street_number: "7",
  route: "Larch Row",
  postal_town: "Exampleton",
  administrative_area_level_2: "Sample",
  administrative_area_level_1: "Upland",
  postal_code: "05001",
};
const addressComponents = [
  ...Object.entries(PARTS).map(([type, longText]) => ({ longText, shortText: longText, types: [type] })),
  { longText: "United Kingdom", shortText: "GB", types: ["country"] },
];
const error = (code, message, reason) => json(code, { error: { code, message, details: [{ reason }] } });
const near = (type) => ({ granularity: "APPROXIMATE", types: [type] });

export default {
  key: "key",
  country: "GB",
  forward: (addressQuery) => ({ path: "/v4/geocode/address", query: { addressQuery, regionCode: "uk", languageCode } }),
  reverse: (lat, lng) => ({ path: `/v4/geocode/location/${lat},${lng}`, query: { languageCode } }),
  match: (changes) => ({
    results: [
      {
        placeId: "p1",
        location: { latitude: LAT, longitude: LNG },
        granularity: "ROOFTOP",
        formattedAddress: LABEL,
        addressComponents,
        ...changes,
      },
    ],
  }),
  place: { country: "United Kingdom", country_code: "GB" },
  kinds: [
    // On the prime meridian.
    [{ location: { latitude: LAT } }, "rooftop"],
    [{ granularity: "RANGE_INTERPOLATED" }, "interpolated"],
    [{ granularity: "GEOMETRIC_CENTER", types: ["route"] }, "street"],
    [near("postal_code"), "postcode"],
    [near("locality"), "locality"],
    [near("natural_feature"), "unknown"],
  ],
  none: [json(200, {}), json(200, { plusCode: { globalCode: "8CWC7G22+22" } })],
  garbage: [json(200, { results: [{ granularity: "ROOFTOP" }] })],
  rejected: [error(400, "The address is empty")],
  throttled: [error(429, "Resource has been exhausted (e.g. check quota).")],
  spent: [error(429, "Quota exceeded for limit 'Requests per day'")],
  refused: [
    error(400, `Please pass a valid key, and not ${KEY}`, "API_KEY_INVALID"),
    error(403, "It is off", "SERVICE_DISABLED"),
  ],
};

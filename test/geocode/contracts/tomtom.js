import { json, KEY, LABEL, LAT, LNG, page } from "./common.js";

const language = "pt-BR";
const address = {
  freeformAddress: LABEL,
  streetNumber: "7",
  streetName: "Larch Row",
  municipality: "Exampleton",
  countrySecondarySubdivision: "Sample",
  countrySubdivision: "Upland",
  postalCode: "05",
  extendedPostalCode: "05001",
  country: "France",
  countryCode: "FR",
};

export default {
  key: "key",
  forward: (text) => ({
    path: `/search/2/geocode/${encodeURIComponent(text)}.json`,
    query: { limit: "1", countrySet: "FR", language },
  }),
  reverse: (lat, lng) => ({ path: `/search/2/reverseGeocode/${lat},${lng}.json`, query: { language } }),
  match: (kind = { type: "Point Address" }) => ({
    results: [
      { id: "p1", score: 9.3, matchConfidence: { score: 0.8 }, address, position: { lat: LAT, lon: LNG }, ...kind },
    ],
  }),
  place: { confidence: 0.8 },
  reverseMatch: { addresses: [{ address, position: `${LAT},${LNG}` }] },
  reversePlace: { precision: "interpolated", confidence: null, place_id: null },
  kinds: [
    [{ type: "Address Range" }, "interpolated"],
    [{ type: "POI", poi: { categories: ["mountain peak"] } }, "unknown"],
    [{ type: "Cross Street" }, "street"],
    [{ type: "Geography", entityType: "PostalCodeArea" }, "postcode"],
    [{ type: "Geography", entityType: "Municipality" }, "locality"],
    [{ type: "Geography", entityType: "CountrySubdivision" }, "region"],
    [{ type: "Geography", address: { countryCode: "FR" } }, "country"],
  ],
  none: [json(200, { results: [] })],
  reverseNone: [json(200, { addresses: [] }), json(200, { addresses: [{ address: {}, position: "0.0,0.0" }] })],
  rejected: [json(400, { errorText: "Error parsing 'language'" })],
  throttled: [page(403, "Developer Over Qps"), page(403, "Rate Limit Exceeded")],
  spent: [json(403, { detailedError: { code: "InsufficientFunds" } }), page(403, "Account Over Rate Limit")],
  refused: [page(403, `Developer Inactive ${KEY}`)],
};

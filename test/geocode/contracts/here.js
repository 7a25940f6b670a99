import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const query = { limit: "1", lang: "pt-BR" };
const address = {
  label: LABEL,
  houseNumber: "7",
  street: "Larch Row",
  city: "Exampleton",
  county: "Sample",
  state: "Upland",
  postalCode: "05001",
  countryName: "France",
  countryCode: "FRA",
};
const tooMany = (error_description) => json(429, { error: "Too Many Requests", error_description });

export default {
  key: "apiKey",
  forward: (q) => ({ path: "/v1/geocode", query: { ...query, q, in: "countryCode:FRA" } }),
  reverse: (lat, lng) => ({ path: "/v1/revgeocode", query: { ...query, at: `${lat},${lng}` } }),
  match: (kind = { resultType: "houseNumber", houseNumberType: "PA" }) => ({
    items: [{ id: "p1", address, position: { lat: LAT, lng: LNG }, scoring: { queryScore: 0.8 }, ...kind }],
  }),
  place: { confidence: 0.8 },
  kinds: [
    [{ resultType: "houseNumber", houseNumberType: "interpolated" }, "interpolated"],
    [{ resultType: "intersection" }, "street"],
    [{ resultType: "locality", localityType: "postalCode" }, "postcode"],
    [{ resultType: "locality", localityType: "subdistrict" }, "locality"],
    [{ resultType: "administrativeArea", administrativeAreaType: "state" }, "region"],
    [{ resultType: "administrativeArea", administrativeAreaType: "country" }, "country"],
    [{ resultType: "houseNumber", houseNumberType: "PA", houseNumberFallback: true }, "street"],
    [{ resultType: "place", categories: [{ id: "100-1000-0000", primary: true }] }, "rooftop"],
    [{ resultType: "place", categories: [{ id: "700-7400-0141" }, { id: "350-3500-0302", primary: true }] }, "unknown"],
    [{ resultType: "place" }, "unknown"],
    [{ resultType: "somethingNew" }, "unknown"],
  ],
  none: [json(200, { items: [] })],
  rejected: [json(400, { status: 400, title: "Illegal input", cause: "q is not valid" })],
  throttled: [tooMany("Rate limit for this service has been reached")],
  spent: [tooMany("Daily limit of 1000 requests has been reached")],
  refused: [json(401, { error: "Unauthorized", error_description: `apiKey invalid. ${KEY} not found.` })],
};

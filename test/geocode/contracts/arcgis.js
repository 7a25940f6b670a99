import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const root = "/arcgis/rest/services/World/GeocodeServer";
const query = { f: "json", outSR: "4326", langCode: "pt-BR" };
const location = { x: LNG, y: LAT };
const fields = { LongLabel: LABEL, AddNum: "7", City: "Exampleton", Subregion: "", Region: "Upland", Postal: "05001" };
const error = (code, message, ...details) => json(200, { error: { code, message, details } });
const candidate = (changes) => {
  const attributes = { ...fields, Addr_type: "PointAddress", StAddr: "7 Larch Row", Country: "FRA", ...changes };
  return { address: "7 Larch Row", location, score: 98.57, attributes };
};
const nowhere = { address: "", location: { x: "NaN", y: "NaN" }, score: 0 };
const ITEMS = { match: candidate({ Status: "M" }), none: { ...nowhere, attributes: { Status: "U" } }, bad: nowhere };

export default {
  key: "token",
  longest: 200,
  forward: (singleLine) => ({
    path: `${root}/findAddressCandidates`,
    query: { ...query, singleLine, outFields: "*", maxLocations: "1", sourceCountry: "FR" },
  }),
  reverse: (lat, lng) => ({ path: `${root}/reverseGeocode`, query: { ...query, location: `${lng},${lat}` } }),
  match: (changes) => ({ candidates: [candidate(changes)] }),
  place: { confidence: 0.9857, county: null, place_id: null },
  // An old reply, without a type.
  reverseMatch: { address: { ...fields, Address: "Larch Row 7", CountryCode: "FRA" }, location },
  reversePlace: { confidence: null, precision: "interpolated" },
  kinds: [
    [{ Addr_type: "StreetAddress" }, "interpolated"],
    [{ Addr_type: "StreetName" }, "street"],
    [{ Addr_type: "PostalLoc" }, "postcode"],
    [{ Addr_type: "Locality", Type: "City" }, "locality"],
    [{ Addr_type: "Locality", Type: "State or Province" }, "region"],
    [{ Addr_type: "Locality", Type: "Country" }, "country"],
    [{ Addr_type: "PointAddressInt" }, "interpolated"],
    ...["Lake", "Volcano", "Gulf", "Peninsula", "Glacier", "Something New", ""].map((Type) => [
      { Addr_type: "POI", Type },
      "unknown",
    ]),
    ...["Hotel", "Hardware Store", "Thai Food", "Place of Worship"].map((Type) => [
      { Addr_type: "POI", Type },
      "rooftop",
    ]),
  ],
  none: [json(200, { candidates: [] })],
  reverseNone: [error(400, "Cannot perform query.", "Unable to find address for the specified location.")],
  rejected: [error(400, "Unable to complete operation.")],
  garbage: [error(500, "Error performing the operation")],
  throttled: [error(429, "Too many requests")],
  spent: [error(403, "The account is out of credits")],
  refused: [error(498, `Invalid Token ${KEY}`)],
  batch: {
    joins: true,
    params: ["forStorage=true"],
    body({ body }) {
      const form = Object.fromEntries(new URLSearchParams(body));
      return { ...form, addresses: JSON.parse(form.addresses) };
    },
    forward: (texts) => ({
      path: `${root}/geocodeAddresses`,
      query: {},
      body: {
        ...query,
        outFields: "*",
        sourceCountry: "FR",
        forStorage: "true",
        addresses: { records: texts.map((SingleLine, at) => ({ attributes: { OBJECTID: at + 1, SingleLine } })) },
      },
    }),
    queries: ({ addresses }) =>
      addresses.records.map(({ attributes }) => ({ id: attributes.OBJECTID, text: attributes.SingleLine })),
    reply: (items) => ({
      locations: items.map(({ id, kind }) => ({
        ...ITEMS[kind],
        attributes: { ...ITEMS[kind].attributes, ResultID: id },
      })),
    }),
  },
};

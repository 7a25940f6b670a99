import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const root = "/arcgis/rest/services/World/GeocodeServer";
const query = { f: "json", langCode: "pt-BR" };
const location = { x: LNG, y: LAT };
const fields = { LongLabel: LABEL, AddNum: "7", City: "Exampleton", Subregion: "", Region: "Upland", Postal: "05001" };
const error = (code, message, ...details) => json(200, { error: { code, message, details } });

export default {
  key: "token",
  longest: 200,
  forward: (singleLine) => ({
    path: `${root}/findAddressCandidates`,
    query: { ...query, singleLine, outFields: "*", maxLocations: "1", sourceCountry: "FR" },
  }),
  reverse: (lat, lng) => ({ path: `${root}/reverseGeocode`, query: { ...query, location: `${lng},${lat}` } }),
  match: (changes) => {
    const attributes = { ...fields, Addr_type: "PointAddress", StAddr: "7 Larch Row", Country: "FRA", ...changes };
    return { candidates: [{ address: "7 Larch Row", location, score: 98.57, attributes }] };
  },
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
    [{ Addr_type: "POI", Type: "Lake" }, "unknown"],
  ],
  none: [json(200, { candidates: [] })],
  reverseNone: [error(400, "Cannot perform query.", "Unable to find address for the specified location.")],
  rejected: [error(400, "Unable to complete operation.")],
  garbage: [error(500, "Error performing the operation")],
  throttled: [error(429, "Too many requests")],
  spent: [error(403, "The account is out of credits")],
  refused: [error(498, `Invalid Token ${KEY}`)],
};

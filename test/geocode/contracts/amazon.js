import { json, KEY, LABEL, LAT, LNG } from "./common.js";

const common = { MaxResults: 1, Language: "pt-BR" };
const Address = {
  Label: LABEL,
  AddressNumber: "7",
  Street: "Larch Row",
  Locality: "Exampleton",
  SubRegion: { Name: "Sample" },
  Region: { Name: "Upland", Code: "UP" },
  PostalCode: "05001",
  Country: { Name: "France", Code2: "FR", Code3: "FRA" },
};

export default {
  key: "key",
  longest: 200,
  forward: (QueryText) => ({
    path: "/v2/geocode",
    query: {},
    body: { QueryText, Filter: { IncludeCountries: ["FRA"] }, ...common },
  }),
  reverse: (lat, lng) => ({
    path: "/v2/reverse-geocode",
    query: {},
    body: { QueryPosition: [Number(lng), Number(lat)], ...common },
  }),
  match: (changes) => ({
    ResultItems: [
      {
        PlaceId: "p1",
        PlaceType: "PointAddress",
        Position: [LNG, LAT],
        MatchScores: { Overall: 0.8 },
        Address,
        ...changes,
      },
    ],
  }),
  place: { confidence: 0.8 },
  kinds: [
    [{ PlaceType: "SecondaryAddress" }, "rooftop"],
    [{ PlaceType: "PointOfInterest", Categories: [{ Id: "coffee_shop" }], Address: {} }, "rooftop"],
    [{ PlaceType: "PointOfInterest", Categories: [{ Id: "river" }] }, "unknown"],
    [{ EstimatedPointAddress: true }, "interpolated"],
    [{ PlaceType: "InterpolatedAddress" }, "interpolated"],
    [{ AddressNumberCorrected: true }, "street"],
    [{ PlaceType: "SubBlock" }, "street"],
    [{ PlaceType: "PostalCode" }, "postcode"],
    [{ PlaceType: "District" }, "locality"],
    [{ PlaceType: "SubRegion" }, "region"],
    [{ PlaceType: "Country" }, "country"],
  ],
  none: [json(200, { ResultItems: [] })],
  rejected: [json(400, { message: "The query is not valid", reason: "FieldValidationFailed" })],
  throttled: [json(429, { message: "Rate exceeded" })],
  refused: [json(403, { Message: `The API key ${KEY} is invalid` })],
};

// Amazon Location Service, Places v2.
import { GeosluiceError } from "../../util/errors.js";
import type { Precision } from "../../util/geo.js";
import { alpha3 } from "../countries.js";
import type { Address } from "../place.js";
import { type Endpoint, type Provider, toPlaceOutcome } from "../provider.js";
import { itemParams, numberList, type ParamTypes, postJson, textList } from "./shared/batch.js";
import type { JsonView } from "./shared/json-view.js";
import { landmarkPrecision } from "./shared/landmarks.js";
import { precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, matchAt } from "./shared/reply.js";

const PUBLIC_HOST = /^https?:\/\/places\.geo\.[a-z\d-]+\.amazonaws\.com\b/i;
const COMMON_PARAMS = {
  IntendedUse: String,
  PoliticalView: String,
  Language: String,
  MaxResults: Number,
  AdditionalFeatures: textList,
  AddressNamesMode: String,
};

const byType = precisionMap({
  rooftop: "pointaddress secondaryaddress inferredsecondaryaddress",
  interpolated: "interpolatedaddress",
  street: "block subblock",
  locality: "subdistrict",
  region: "subregion",
});

function precisionOf(match: JsonView): Precision {
  // The number that was asked for does not exist, and this is another house.
  if (match.at("AddressNumberCorrected").value === true) return "street";
  const precision =
    match.text("PlaceType") === "PointOfInterest"
      ? landmarkPrecision([match.text("Categories.0.Id")], { house_number: match.text("Address.AddressNumber") })
      : (byType(match.text("PlaceType")) ?? "unknown");
  return precision === "rooftop" && match.at("EstimatedPointAddress").value === true ? "interpolated" : precision;
}

const read = jsonReader(
  firstMatch("ResultItems", (match) => {
    const address = match.at("Address");
    return toPlaceOutcome({
      lat: match.text("Position.1"),
      lng: match.text("Position.0"),
      precision: precisionOf(match),
      formatted: match.text("Address.Label", "Title"),
      confidence: match.score("MatchScores.Overall"),
      partial: match.at("AddressNumberCorrected").value === true || undefined,
      house_number: address.text("AddressNumber"),
      street: address.text("Street"),
      city: address.text("Locality"),
      county: address.text("SubRegion.Name"),
      state: address.text("Region.Name", "Region.Code"),
      state_code: address.text("Region.Code"),
      postcode: address.text("PostalCode"),
      country: address.text("Country.Name"),
      country_code: address.text("Country.Code2", "Country.Code3"),
      place_id: match.text("PlaceId"),
    });
  }),
);

function endpointOf<Query>(path: string, bodyOf: (query: Query) => object, ownParams: ParamTypes): Endpoint<Query> {
  const types = { ...COMMON_PARAMS, ...ownParams };
  return {
    params: Object.keys(types),
    call: (query, { language, params }) =>
      postJson(
        { path, query: {}, hasParamsInBody: true },
        { ...bodyOf(query), MaxResults: 1, Language: language, ...itemParams(params, types) },
      ),
    read,
    match: matchAt("ResultItems.0"),
  };
}

function search({ text, country, structured }: Address): object {
  const Filter = country && { IncludeCountries: [alpha3(country)] };
  if (!structured) return { QueryText: text, Filter };
  const { number, street, city, county, state, postcode, countryName } = structured;
  // A component may hold no semicolon.
  const [AddressNumber, Street, Locality, SubRegion, Region, PostalCode, Country] = [
    number,
    street,
    city,
    county,
    state,
    postcode,
    countryName,
  ].map((part) => part?.replaceAll(";", ","));
  return { QueryComponents: { AddressNumber, Street, Locality, SubRegion, Region, PostalCode, Country }, Filter };
}

function regionalHost(): string {
  const region = (process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION)?.trim() ?? "";
  if (/^[a-z]+(-[a-z\d]+)+$/.test(region)) return `https://places.geo.${region}.amazonaws.com`;
  throw new GeosluiceError("amazon needs the region of its key: set AWS_REGION, as in AWS_REGION=eu-west-1");
}

export const amazon: Provider = {
  name: "amazon",
  about: {
    title: "Amazon Location Service, Places v2",
    documentation: "https://docs.aws.amazon.com/location/latest/APIReference/API_geoplaces_Geocode.html",
    tested: "specification",
    notes: ["Set AWS_REGION to the key's region. Storing answers needs --param IntendedUse=Storage, which costs more."],
  },
  at: (baseUrl) => ({
    ...amazon,
    host: baseUrl === undefined ? regionalHost() : (PUBLIC_HOST.exec(baseUrl)?.[0] ?? amazon.host),
  }),
  host: "https://places.geo.us-east-1.amazonaws.com",
  key: {
    parameter: "key",
    variables: ["AWS_LOCATION_API_KEY"],
    howToGet: "create an API key at https://console.aws.amazon.com/location/ that allows Geocode and ReverseGeocode",
  },
  rates: [{ count: 100, perMs: 1000 }],
  maxQueryLength: 200,
  takesParts: true,
  terms: {
    storage: "only with IntendedUse=Storage",
    attribution: "Amazon's data sources",
    storingNeeds: ["IntendedUse", "Storage"],
  },
  forward: endpointOf("/v2/geocode", search, { BiasPosition: numberList, PostalCodeMode: String }),
  reverse: endpointOf("/v2/reverse-geocode", ({ lat, lng }) => ({ QueryPosition: [lng, lat] }), {
    QueryRadius: Number,
    Heading: Number,
  }),
};

// Azure Maps Search.
import type { Precision } from "../../util/geo.js";
import type { Address } from "../place.js";
import { type Batch, type Call, NO_MATCH, type Provider } from "../provider.js";
import {
  itemParams,
  jsonBatchReader,
  numberList,
  type ParamTypes,
  postJson,
  readItem,
  textList,
} from "./shared/batch.js";
import type { JsonView } from "./shared/json-view.js";
import { confidenceOf, precisionMap } from "./shared/precision.js";
import { type BodyReader, errorMessage, FIRST_FEATURE, firstFeature, jsonReader } from "./shared/reply.js";
import { lngLat, withCountry } from "./shared/request.js";

/** The `--param` values that a batch's items take. */
const FORWARD_PARAMS = { top: Number, view: String, bbox: numberList, coordinates: numberList };
const REVERSE_PARAMS = { view: String, resultTypes: textList };
const BUILDINGS = ["Address", "PointOfInterest", "LandmarkBuilding"];

const byType = precisionMap({
  street: "roadblock roadintersection",
  postcode: "postcode1 postcode2 postcode3 postcode4",
  locality: "populatedplace",
  region: "admindivision1 admindivision2",
  country: "countryregion",
});
const byMethod = precisionMap({ interpolated: "interpolation interpolationoffset" });

/** The centre of a town is called "Rooftop" too, so the method counts only for an address or a landmark. */
function precisionOf(properties: JsonView): Precision {
  const type = properties.text("type");
  if (!BUILDINGS.includes(type ?? "")) return byType(type) ?? "unknown";
  const points = properties.at("geocodePoints").items ?? [];
  const shown = points.find((point) => point.includes("usageTypes", "Display")) ?? points[0];
  return byMethod(shown?.text("calculationMethod")) ?? "street";
}

const readFeatures = firstFeature((properties) => {
  const address = properties.at("address");
  return {
    precision: precisionOf(properties),
    formatted: address.text("formattedAddress"),
    confidence: confidenceOf(properties.text("confidence")),
    partial: ["UpHierarchy", "Ambiguous"].some((code) => properties.includes("matchCodes", code)),
    house_number: address.text("streetNumber"),
    street: address.text("streetName"),
    city: address.text("locality"),
    county: address.text("adminDistricts.1.name", "adminDistricts.1.shortName"),
    state: address.text("adminDistricts.0.name", "adminDistricts.0.shortName"),
    state_code: address.text("adminDistricts.0.shortName"),
    postcode: address.text("postalCode"),
    country: address.text("countryRegion.name"),
    country_code: address.text("countryRegion.ISO", "countryRegion.iso", "countryRegion.name"),
  };
});

/** An empty collection may leave its features out. */
const readBody: BodyReader = (body) => {
  const empty = body.text("type") === "FeatureCollection" && (body.at("features").value ?? null) === null;
  return empty && !errorMessage(body) ? NO_MATCH : readFeatures(body);
};

function call(path: string, language: string | undefined, query?: Call["query"]): Call {
  return { path, query: { "api-version": "2025-01-01", ...query }, headers: { "accept-language": language } };
}

function batchOf<Query>(path: string, toItem: (query: Query) => object, types: ParamTypes): Batch<Query> {
  return {
    size: 100,
    maxSize: 100,
    counts: "calls",
    rates: [{ count: 10, perMs: 1000 }],
    params: ["api-version", ...Object.keys(types)],
    call: (queries, { language, params }) =>
      postJson(call(`${path}:batch`, language), {
        batchItems: queries.map((query, index) => ({
          optionalId: String(index),
          ...toItem(query),
          ...itemParams(params, types),
        })),
      }),
    read: jsonBatchReader((body) =>
      body
        .at("batchItems")
        .items?.map((item) => ({ id: item.text("optionalId"), item, outcome: readItem(item, readBody) })),
    ),
  };
}

/** `countryRegion` cannot be combined with `query`. */
function search(address: Address): Call["query"] {
  if (!address.structured) return { query: withCountry(address) };
  const { line, city, county, state, postcode, country } = address.structured;
  return {
    addressLine: line,
    locality: city,
    adminDistrict2: county,
    adminDistrict: state,
    postalCode: postcode,
    countryRegion: country,
  };
}

const read = jsonReader(readBody);

export const azure: Provider = {
  name: "azure",
  about: {
    title: "Azure Maps Search",
    documentation: "https://learn.microsoft.com/rest/api/maps/search",
    tested: "recordings",
  },
  host: "https://atlas.microsoft.com",
  key: {
    parameter: "subscription-key",
    variables: ["AZURE_MAPS_KEY", "AZURE_MAPS_SUBSCRIPTION_KEY"],
    howToGet: "create an Azure Maps account at https://portal.azure.com/ and copy its primary key",
  },
  rates: [{ count: 500, perMs: 1000 }],
  takesParts: true,
  terms: { storage: "restricted; see your contract", attribution: "Microsoft" },
  forward: {
    call: (address, { language }) => call("/geocode", language, { ...search(address), top: "1" }),
    read,
    match: FIRST_FEATURE,
    batch: batchOf("/geocode", (address) => ({ ...search(address), top: 1 }), FORWARD_PARAMS),
  },
  reverse: {
    rates: [{ count: 250, perMs: 1000 }],
    call: (point, { language }) => call("/reverseGeocode", language, { coordinates: lngLat(point) }),
    read,
    match: FIRST_FEATURE,
    batch: batchOf("/reverseGeocode", ({ lat, lng }) => ({ coordinates: [lng, lat] }), REVERSE_PARAMS),
  },
};

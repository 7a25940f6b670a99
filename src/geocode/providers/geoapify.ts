// Geoapify.
import { PRECISIONS, type Precision } from "../../util/geo.js";
import { type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { isNaturalFeature, landmarkPrecision } from "./shared/landmarks.js";
import { commonPrecision, precisionMap } from "./shared/precision.js";
import { firstFeature, firstMatch, jsonReader, matchAt } from "./shared/reply.js";
import { baseLanguage, latLon } from "./shared/request.js";

/** Every category in these groups is a building or a business's premises. */
const PREMISES = /^(accommodation|building|catering|childcare|commercial|education|healthcare|office|service)\b/;
/** "disrict" is the provider's spelling. */
const byFallback = precisionMap({
  street: "match_by_street",
  postcode: "match_by_postcode",
  locality: "match_by_city_or_disrict match_by_city_or_district",
  region: "match_by_country_or_state",
});

function typePrecision(properties: JsonView): Precision {
  const [type, category = ""] = [properties.text("result_type"), properties.text("category")];
  if (type !== "amenity")
    return isNaturalFeature(category) && !PREMISES.test(category) ? "unknown" : (commonPrecision(type) ?? "unknown");
  return PREMISES.test(category)
    ? "rooftop"
    : landmarkPrecision([category], { house_number: properties.text("housenumber") });
}

/** A result may be called a building though only its street or its town was found. */
function precisionOf(properties: JsonView): Precision {
  const type = typePrecision(properties);
  const fallback = byFallback(properties.text("rank.match_type")) ?? type;
  return PRECISIONS.indexOf(fallback) > PRECISIONS.indexOf(type) ? fallback : type;
}

function describeMatch(properties: JsonView) {
  const matchType = properties.text("rank.match_type");
  return {
    precision: precisionOf(properties),
    formatted: properties.text("formatted"),
    confidence: properties.score("rank.confidence"),
    partial: matchType ? matchType !== "full_match" : undefined,
    house_number: properties.text("housenumber"),
    street: properties.text("street"),
    city: properties.text("city", "town", "village"),
    county: properties.text("county"),
    state: properties.text("state", "state_code"),
    state_code: properties.text("state_code"),
    postcode: properties.text("postcode"),
    country: properties.text("country"),
    country_code: properties.text("country_code"),
    place_id: properties.text("place_id"),
  };
}

const fromFeatures = firstFeature(describeMatch);
/** With `--param format=json`. */
const fromResults = firstMatch("results", (result) =>
  toPlaceOutcome({ ...describeMatch(result), lat: result.text("lat"), lng: result.text("lon") }),
);
const read = jsonReader((body) => fromFeatures(body) ?? fromResults(body));
const match = matchAt("features.0", "results.0");

export const geoapify: Provider = {
  name: "geoapify",
  about: {
    title: "Geoapify",
    documentation: "https://apidocs.geoapify.com/docs/geocoding/",
    tested: "recordings",
  },
  host: "https://api.geoapify.com",
  key: {
    parameter: "apiKey",
    variables: ["GEOAPIFY_API_KEY", "GEOAPIFY_KEY"],
    howToGet: "create a project at https://myprojects.geoapify.com/; there is a free plan",
  },
  rates: [{ count: 5, perMs: 1000 }],
  terms: { storage: "free, as far as is known", attribution: "Geoapify (free plan); each result's data source" },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: "/v1/geocode/search",
      query: {
        text,
        limit: "1",
        filter: country && `countrycode:${country.toLowerCase()}`,
        // Otherwise the answer depends on the country that the request comes from.
        bias: "countrycode:none",
        lang: baseLanguage(language),
      },
    }),
    read,
    match,
  },
  reverse: {
    call: (point, { language }) => ({
      path: "/v1/geocode/reverse",
      query: { ...latLon(point), limit: "1", lang: baseLanguage(language) },
    }),
    read,
    match,
  },
};

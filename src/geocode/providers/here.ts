// HERE Geocoding & Search v7.
import type { Precision } from "../../util/geo.js";
import { alpha3 } from "../countries.js";
import { latLng } from "../place.js";
import { type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, matchAt } from "./shared/reply.js";

const byType = precisionMap({
  rooftop: "pa mpa",
  street: "addressblock",
  postcode: "postalcodepoint",
  locality: "subdistrict",
  region: "administrativearea",
});

const SUBTYPED = ["houseNumber", "locality", "administrativeArea"];
/**
 * The categories of buildings and premises: to eat and drink, going out, museums and places of worship, stations,
 * lodging, shops, businesses, facilities, and buildings as such. Sights, nature, outdoor leisure and areas are not.
 */
const PREMISES = /^(100|200|300-3[12]00|400-4[01]00|500|600|700|800|900-9300)\b/;

function precisionOf(match: JsonView): Precision {
  // The number that was asked for does not exist, and this is another house.
  if (match.at("houseNumberFallback").value === true) return "street";
  const type = match.text("resultType");
  if (type === "place") {
    const categories = match.at("categories").items ?? [];
    const primary = categories.find((category) => category.at("primary").value === true) ?? categories[0];
    return PREMISES.test(primary?.text("id") ?? "") ? "rooftop" : "unknown";
  }
  const subtype = SUBTYPED.includes(type ?? "") ? match.text(`${type}Type`) : undefined;
  return byType(subtype) ?? (subtype && type === "houseNumber" ? "street" : byType(type)) ?? "unknown";
}

const match = matchAt("items.0");
const read = jsonReader(
  firstMatch("items", (match) => {
    const address = match.at("address");
    return toPlaceOutcome({
      lat: match.text("position.lat"),
      lng: match.text("position.lng"),
      precision: precisionOf(match),
      formatted: match.text("address.label", "title"),
      confidence: match.score("scoring.queryScore"),
      partial: match.at("houseNumberFallback").value === true || undefined,
      house_number: address.text("houseNumber"),
      street: address.text("street"),
      city: address.text("city"),
      county: address.text("county"),
      state: address.text("state", "stateCode"),
      state_code: address.text("stateCode"),
      postcode: address.text("postalCode"),
      country: address.text("countryName"),
      country_code: address.text("countryCode"),
      place_id: match.text("id"),
    });
  }),
);

export const here: Provider = {
  name: "here",
  about: {
    title: "HERE Geocoding & Search v7",
    documentation: "https://docs.here.com/geocoding-and-search",
    tested: "recordings",
  },
  host: "https://geocode.search.hereapi.com",
  otherHosts: ["revgeocode.search.hereapi.com"],
  key: {
    parameter: "apiKey",
    variables: ["HERE_API_KEY"],
    howToGet: "register an app at https://platform.here.com/ and create an API key for it",
  },
  rates: [{ count: 5, perMs: 1000 }],
  terms: { storage: "restricted, usually to 30 days", attribution: "HERE", keepDays: 30 },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: "/v1/geocode",
      query: { q: text, limit: "1", in: country && `countryCode:${alpha3(country)}`, lang: language },
    }),
    read,
    match,
  },
  reverse: {
    host: "https://revgeocode.search.hereapi.com",
    call: (point, { language }) => ({
      path: "/v1/revgeocode",
      query: { at: latLng(point), limit: "1", lang: language },
    }),
    read,
    match,
  },
};

// HERE Geocoding & Search v7: https://docs.here.com/geocoding-and-search
import { alpha3 } from "../countries.js";
import { latLng } from "../place.js";
import { type Provider, toPlaceOutcome } from "../provider.js";
import { precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader } from "./shared/reply.js";

const precisionOf = precisionMap({
  rooftop: "pa mpa place",
  street: "addressblock",
  postcode: "postalcodepoint",
  locality: "subdistrict",
  region: "administrativearea",
});

const SUBTYPED = ["houseNumber", "locality", "administrativeArea"];

const read = jsonReader(
  firstMatch("items", (match) => {
    const address = match.at("address");
    const type = match.text("resultType");
    const subtype = SUBTYPED.includes(type ?? "") ? match.text(`${type}Type`) : undefined;
    return toPlaceOutcome({
      lat: match.text("position.lat"),
      lng: match.text("position.lng"),
      precision: precisionOf(subtype) ?? precisionOf(type) ?? "unknown",
      formatted: match.text("address.label", "title"),
      confidence: match.score("scoring.queryScore"),
      partial: match.at("houseNumberFallback").value === true || undefined,
      house_number: address.text("houseNumber"),
      street: address.text("street"),
      city: address.text("city"),
      county: address.text("county"),
      state: address.text("state", "stateCode"),
      postcode: address.text("postalCode"),
      country: address.text("countryName"),
      country_code: address.text("countryCode"),
      place_id: match.text("id"),
    });
  }),
);

export const here: Provider = {
  name: "here",
  host: "https://geocode.search.hereapi.com",
  otherHosts: ["revgeocode.search.hereapi.com"],
  key: { parameter: "apiKey", variables: ["HERE_API_KEY"] },
  rates: [{ count: 5, perMs: 1000 }],
  terms: { storage: "restricted, usually to 30 days", attribution: "HERE", keepDays: 30 },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: "/v1/geocode",
      query: { q: text, limit: "1", in: country && `countryCode:${alpha3(country)}`, lang: language },
    }),
    read,
  },
  reverse: {
    host: "https://revgeocode.search.hereapi.com",
    call: (point, { language }) => ({
      path: "/v1/revgeocode",
      query: { at: latLng(point), limit: "1", lang: language },
    }),
    read,
  },
};

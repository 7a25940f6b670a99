// ArcGIS World Geocoding: https://developers.arcgis.com/rest/geocode/

import { describeReply } from "../../http/message.js";
import type { Precision } from "../../util/geo.js";
import { countryCode, countryName } from "../countries.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { isNaturalFeature, type PlaceParts, precisionFromParts, precisionMap } from "./shared/precision.js";
import { classifyFailure, type ErrorReader, firstMatch, jsonReader, withStatus } from "./shared/reply.js";
import { lngLat } from "./shared/request.js";

const ROOT = "/arcgis/rest/services/World/GeocodeServer";

const byType = precisionMap({
  rooftop: "subaddress pointaddress buildingname",
  interpolated: "streetaddress streetaddressext",
  street: "streetint streetmidblock streetbetween distancemarker streetname",
  postcode: "postalext postal postalloc",
});
const byArea = precisionMap({ locality: "block sector metro_area", region: "state_or_province subregion territory" });

function precisionOf(fields: JsonView, parts: PlaceParts): Precision {
  const [type, kind] = [fields.text("Addr_type"), fields.text("Type")];
  if (!type) return precisionFromParts(parts, "interpolated");
  if (type === "Locality") return byArea(kind) ?? (parts.city || kind ? "locality" : precisionFromParts(parts));
  if (type === "POI") return byArea(kind) ?? (isNaturalFeature(kind) ? "unknown" : "rooftop");
  return byType(type) ?? "unknown";
}

/** Removes the house number, which may be at either end of the line. */
function streetOf(line: string | undefined, number: string | undefined): string | undefined {
  if (!line || !number) return line;
  if (line.startsWith(`${number} `)) return line.slice(number.length + 1);
  return line.endsWith(` ${number}`) ? line.slice(0, -number.length - 1).replace(/,$/, "") : line;
}

/** `fields` is a candidate's `attributes`, or the `address` of a reverse reply. */
function toPlace(match: JsonView, fields: JsonView, confidence?: number): PlaceOutcome {
  const given = fields.text("CountryCode", "Country");
  const code = given && countryCode(given);
  const parts: PlaceParts = {
    formatted: fields.text("LongLabel", "Match_addr") ?? match.text("address"),
    confidence,
    house_number: fields.text("AddNum"),
    street: streetOf(fields.text("StAddr", "Address", "StName"), fields.text("AddNum")),
    city: fields.text("City"),
    county: fields.text("Subregion"),
    state: fields.text("Region"),
    postcode: fields.text("Postal"),
    country: fields.text("CntryName") ?? (code && countryName(code)),
    country_code: code,
  };
  parts.formatted ??= joinPresent(
    [fields.text("Address"), parts.city, parts.state, parts.postcode, parts.country],
    ", ",
  );
  const [lat, lng] = [match.text("location.y"), match.text("location.x")];
  return toPlaceOutcome({ ...parts, lat, lng, precision: precisionOf(fields, parts) });
}

/** Failures come as HTTP 200, with the true code in the body. */
const readError: ErrorReader<undefined> = (reply, body) => {
  const message = joinPresent([body.text("error.message"), body.text("error.details.0")], " ") ?? "";
  if (/unable to find address/i.test(message)) return NO_MATCH;
  const actual = withStatus(reply, body.text("error.code"));
  if (actual.status === 498 || actual.status === 499)
    return { kind: "key_refused", reason: describeReply(actual, message) };
  return classifyFailure(actual, message);
};

export const arcgis: Provider = {
  name: "arcgis",
  host: "https://geocode-api.arcgis.com",
  otherHosts: ["geocode.arcgis.com"],
  key: { parameter: "token", variables: ["ARCGIS_API_KEY", "ARCGIS_TOKEN"] },
  rates: [],
  maxQueryLength: 200,
  terms: { storage: "only with forStorage=true", attribution: "Esri", storingNeeds: ["forStorage", "true"] },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: `${ROOT}/findAddressCandidates`,
      query: {
        singleLine: text,
        f: "json",
        outFields: "*",
        maxLocations: "1",
        sourceCountry: country,
        langCode: language,
      },
    }),
    read: jsonReader(
      firstMatch("candidates", (match) => toPlace(match, match.at("attributes"), match.score("score", 100))),
      readError,
    ),
  },
  reverse: {
    call: (point, { language }) => ({
      path: `${ROOT}/reverseGeocode`,
      query: { location: lngLat(point), f: "json", langCode: language },
    }),
    read: jsonReader((body) => (body.at("location").value ? toPlace(body, body.at("address")) : undefined), readError),
  },
};

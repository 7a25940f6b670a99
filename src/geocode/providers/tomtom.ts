// TomTom Search v2.
import { describeReply } from "../../http/message.js";
import { encode } from "../../http/url.js";
import type { Precision } from "../../util/geo.js";
import { latLng } from "../place.js";
import { NO_MATCH, type PlaceOutcome, type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { landmarkPrecision } from "./shared/landmarks.js";
import { type PlaceParts, precisionFromParts, precisionMap } from "./shared/precision.js";
import { type ErrorReader, errorMessage, firstMatch, jsonReader, matchAt } from "./shared/reply.js";

const byType = precisionMap({
  rooftop: "point_address",
  interpolated: "address_range",
  street: "cross_street",
  postcode: "postalcodearea",
  locality: "municipalitysubdivision municipalitysecondarysubdivision countrytertiarysubdivision",
  region: "countrysubdivision countrysecondarysubdivision",
});

function partsOf(match: JsonView): PlaceParts {
  const address = match.at("address");
  // For a street or a town, this lists every code in it.
  const extended = address.text("extendedPostalCode");
  return {
    formatted: address.text("freeformAddress"),
    confidence: match.score("matchConfidence.score"),
    house_number: address.text("streetNumber"),
    street: address.text("streetName"),
    city: address.text("municipality", "localName"),
    county: address.text("countrySecondarySubdivision"),
    state: address.text("countrySubdivisionName", "countrySubdivision"),
    state_code: address.text("countrySubdivisionCode", "countrySubdivision"),
    postcode: extended && !extended.includes(",") ? extended : address.text("postalCode"),
    country: address.text("country"),
    country_code: address.text("countryCode"),
    place_id: match.text("id"),
  };
}

function precisionOf(match: JsonView, parts: PlaceParts): Precision {
  const type = match.text("type");
  if (type === "POI") return landmarkPrecision([match.text("poi.classifications.0.code", "poi.categories.0")], parts);
  if (type === "Geography") return byType(match.text("entityType")) ?? precisionFromParts(parts, "street");
  return byType(type) ?? "unknown";
}

function fromResult(match: JsonView): PlaceOutcome {
  const parts = partsOf(match);
  const [lat, lng] = [match.text("position.lat"), match.text("position.lon")];
  return toPlaceOutcome({ ...parts, lat, lng, precision: precisionOf(match, parts) });
}

/** A reverse match lies on the road beside the house, so a house number counts as interpolated. */
function fromAddress(match: JsonView): PlaceOutcome {
  const parts = partsOf(match);
  if (match.at("address").value && !parts.formatted) return NO_MATCH;
  const [lat, lng] = match.text("position")?.split(",") ?? [];
  const precision = byType(match.text("entityType")) ?? precisionFromParts(parts, "interpolated");
  return toPlaceOutcome({ ...parts, lat, lng, precision });
}

/** A 403 may also mean throttling or a spent quota. Its body may be text, HTML or JSON. */
const readError: ErrorReader = (reply, body) => {
  const reason = describeReply(reply, errorMessage(body));
  if (/InsufficientFunds/i.test(reply.text)) return { kind: "quota_spent", reason };
  if (reply.status !== 403) return undefined;
  if (/\bqps\b|per second|rate limit exceeded/i.test(reply.text)) return { kind: "throttled", reason };
  return /over (the )?(rate|limit|quota)/i.test(reply.text) ? { kind: "quota_spent", reason } : undefined;
};

export const tomtom: Provider = {
  name: "tomtom",
  about: {
    title: "TomTom Search v2",
    documentation: "https://developer.tomtom.com/search-api/documentation/geocoding-service/geocode",
    tested: "recordings",
  },
  host: "https://api.tomtom.com",
  key: {
    parameter: "key",
    variables: ["TOMTOM_API_KEY"],
    howToGet: "register at https://developer.tomtom.com/ and copy the key; there is a free plan",
  },
  rates: [{ count: 5, perMs: 1000 }],
  terms: { storage: "restricted; see your contract", attribution: "TomTom" },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: `/search/2/geocode/${encode(text)}.json`,
      query: { limit: "1", countrySet: country, language },
    }),
    read: jsonReader(firstMatch("results", fromResult), readError),
    match: matchAt("results.0"),
  },
  reverse: {
    call: (point, { language }) => ({ path: `/search/2/reverseGeocode/${latLng(point)}.json`, query: { language } }),
    read: jsonReader(firstMatch("addresses", fromAddress), readError),
    match: matchAt("addresses.0"),
  },
};

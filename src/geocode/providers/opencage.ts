// OpenCage: https://opencagedata.com/api

import { failureOf } from "../../http/message.js";
import { isOnEarth, type Precision } from "../../util/geo.js";
import { latLng } from "../place.js";
import { type Call, type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { isNaturalFeature, type PlaceParts, precisionFromParts, precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, withStatus } from "./shared/reply.js";

const TWO_NUMBERS = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;

const byType = precisionMap({ postcode: "partial_postcode terminated_postcode", locality: "postal_city" });

/** Any other type is a landmark, whose precision is that of its address. */
function precisionOf(components: JsonView, parts: PlaceParts): Precision {
  const type = components.text("_type");
  const known = byType(type);
  if (known) return known;
  if (!type || parts.house_number) return precisionFromParts(parts);
  return parts.street && !isNaturalFeature(type, components.text("_category")) ? "street" : "unknown";
}

/** OpenCage's `confidence` measures the size of the matched area, so it is not used. */
const readResults = firstMatch("results", (match) => {
  const components = match.at("components");
  const parts: PlaceParts = {
    formatted: match.text("formatted"),
    house_number: components.text("house_number"),
    street: components.text("road", "street", "pedestrian"),
    city: components.text("city", "town", "village", "_normalized_city", "hamlet"),
    county: components.text("county"),
    state: components.text("state"),
    postcode: components.text("postcode"),
    country: components.text("country"),
    country_code: components.text("country_code", "ISO_3166-1_alpha-2"),
  };
  const [lat, lng] = [match.text("geometry.lat"), match.text("geometry.lng")];
  return toPlaceOutcome({ ...parts, lat, lng, precision: precisionOf(components, parts) });
});

const read = jsonReader(
  (body) => ((body.text("status.code") ?? "200") === "200" ? readResults(body) : undefined),
  (reply, body) => failureOf(withStatus(reply, body.text("status.code")), body.text("status.message")),
);

function call(q: string, language?: string, countrycode?: string): Call {
  return { path: "/geocode/v1/json", query: { q, countrycode, language, limit: "1", no_annotations: "1" } };
}

export const opencage: Provider = {
  name: "opencage",
  host: "https://api.opencagedata.com",
  key: { parameter: "key", variables: ["OPENCAGE_API_KEY", "OPENCAGE_KEY"] },
  rates: [{ count: 1, perMs: 1000 }],
  validate: ({ text }) => {
    const [, lat, lng] = TWO_NUMBERS.exec(text) ?? [];
    const isPoint = isOnEarth(Number(lat), Number(lng));
    return isPoint ? "it would take these two numbers for coordinates; for those, use geosluice reverse" : undefined;
  },
  terms: { storage: "free", attribution: "see opencagedata.com/credits" },
  forward: { call: ({ text, country }, { language }) => call(text, language, country?.toLowerCase()), read },
  reverse: { call: (point, { language }) => call(latLng(point), language), read },
};

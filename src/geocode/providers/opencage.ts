// OpenCage.

import { failureOf } from "../../http/message.js";
import { isOnEarth, type Precision } from "../../util/geo.js";
import { parentCountry } from "../countries.js";
import { latLng } from "../place.js";
import { type Call, type Provider, toPlaceOutcome } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { isNaturalFeature } from "./shared/landmarks.js";
import { type PlaceParts, precisionFromParts, precisionMap } from "./shared/precision.js";
import { firstMatch, jsonReader, matchAt, withStatus } from "./shared/reply.js";

const TWO_NUMBERS = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;

const byType = precisionMap({
  postcode: "partial_postcode terminated_postcode",
  locality: "postal_city local_administrative_area",
});

/** Any other type is a landmark, whose precision is that of its address. */
function precisionOf(components: JsonView, parts: PlaceParts): Precision {
  const type = components.text("_type");
  const known = byType(type);
  if (known) return known;
  if (isNaturalFeature(type, components.text("_category"))) return "unknown";
  if (!type || parts.house_number) return precisionFromParts(parts, "rooftop");
  return parts.street ? "street" : "unknown";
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
    state_code: components.text("state_code"),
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

const match = matchAt("results.0");

/** A territory's addresses may be filed under either code. */
function countryFilter(country: string | undefined): string | undefined {
  return country && [parentCountry(country) ?? [], country].flat().join().toLowerCase();
}

function call(q: string, language?: string, countrycode?: string): Call {
  return { path: "/geocode/v1/json", query: { q, countrycode, language, limit: "1", no_annotations: "1" } };
}

export const opencage: Provider = {
  name: "opencage",
  about: {
    title: "OpenCage",
    documentation: "https://opencagedata.com/api",
    tested: "recordings",
  },
  host: "https://api.opencagedata.com",
  key: {
    parameter: "key",
    variables: ["OPENCAGE_API_KEY", "OPENCAGE_KEY"],
    howToGet: "sign up at https://opencagedata.com/users/sign_up; the free trial is for testing",
  },
  rates: [{ count: 1, perMs: 1000 }],
  validate: ({ text }) => {
    const [, lat, lng] = TWO_NUMBERS.exec(text) ?? [];
    const isPoint = isOnEarth(Number(lat), Number(lng));
    return isPoint ? "it would take these two numbers for coordinates; for those, use geosluice reverse" : undefined;
  },
  terms: { storage: "free", attribution: "see opencagedata.com/credits" },
  forward: { call: ({ text, country }, { language }) => call(text, language, countryFilter(country)), read, match },
  reverse: { call: (point, { language }) => call(latLng(point), language), read, match },
};

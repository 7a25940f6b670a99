// OpenCage: https://opencagedata.com/api

import { failureOf } from "../../http/message.js";
import type { Precision } from "../../util/geo.js";
import { latLng } from "../place.js";
import { type Call, type Provider, toPlaceOutcome } from "../provider.js";
import { finestPart, isLandscape, type Parts, scale } from "./shared/precision.js";
import { firstOf, reader, withStatus } from "./shared/reply.js";
import type { View } from "./shared/view.js";

const TWO_NUMBERS = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;

const ofType = scale({ postcode: "partial_postcode terminated_postcode", locality: "postal_city" });

/** The other types are an open list of landmarks, which are only as well placed as their address. */
function precisionOf(components: View, parts: Parts): Precision {
  const type = components.text("_type");
  const known = ofType(type);
  if (known) return known;
  if (!type || parts.house_number) return finestPart(parts);
  return parts.street && !isLandscape(type, components.text("_category")) ? "street" : "unknown";
}

/** Its `confidence` is the size of the match, and so none of ours. */
const readResults = firstOf("results", (match) => {
  const components = match.at("components");
  const parts: Parts = {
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

const read = reader(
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
    const isPoint = Math.abs(Number(lat)) <= 90 && Math.abs(Number(lng)) <= 180;
    return isPoint ? "it would take these two numbers for coordinates; for those, use geosluice reverse" : undefined;
  },
  terms: { storage: "free", attribution: "see opencagedata.com/credits" },
  forward: { call: ({ text, country }, { language }) => call(text, language, country?.toLowerCase()), read },
  reverse: { call: (point, { language }) => call(latLng(point), language), read },
};

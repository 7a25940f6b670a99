// Pelias, at Geocode Earth or on any other server: https://github.com/pelias/documentation
import { describeReply, header } from "../../http/message.js";
import { textOf } from "../../table/row.js";
import type { Provider } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { precisionMap } from "./shared/precision.js";
import { type ErrorReader, errorMessage, firstFeature, jsonReader } from "./shared/reply.js";

const byLayer = precisionMap({
  locality: "localadmin macrohood microhood",
  region: "macrocounty macroregion",
  country: "dependency",
});

function describeMatch(properties: JsonView) {
  const type = properties.text("match_type");
  return {
    precision: type === "interpolated" ? type : (byLayer(properties.text("layer")) ?? "unknown"),
    formatted: properties.text("label", "name"),
    partial: type ? type === "fallback" : undefined,
    house_number: properties.text("housenumber"),
    street: properties.text("street"),
    city: properties.text("locality", "localadmin"),
    county: properties.text("county"),
    state: properties.text("region"),
    postcode: properties.text("postalcode"),
    country: properties.text("country"),
    country_code: properties.text("country_code", "country_a"),
    place_id: properties.text("gid"),
  } as const;
}

/** Geocode Earth answers 429 for the day's limit too. */
const readError: ErrorReader = (reply, body) => {
  if (reply.status !== 429 || header(reply, "x-ratelimit-remaining-day") !== "0") return undefined;
  return { kind: "quota_spent", reason: `no requests are left today (${describeReply(reply, errorMessage(body))})` };
};

export const pelias: Provider = {
  name: "pelias",
  host: "https://api.geocode.earth",
  key: { parameter: "api_key", variables: ["PELIAS_API_KEY", "GEOCODE_EARTH_API_KEY"] },
  rates: [{ count: 10, perMs: 1000 }],
  // The server cuts off the rest, with only a warning.
  maxQueryLength: 140,
  terms: { storage: "free, as far as is known", attribution: "the sources at geocode.earth/guidelines" },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: "/v1/search",
      query: { text, size: "1", "boundary.country": country, lang: language },
    }),
    read: jsonReader(
      firstFeature((properties) => ({ ...describeMatch(properties), confidence: properties.score("confidence") })),
      readError,
    ),
  },
  reverse: {
    call: ({ lat, lng }, { language }) => ({
      path: "/v1/reverse",
      query: { "point.lat": textOf(lat), "point.lon": textOf(lng), size: "1", lang: language },
    }),
    // In a reverse look-up, the confidence only reflects the distance.
    read: jsonReader(firstFeature(describeMatch), readError),
  },
};

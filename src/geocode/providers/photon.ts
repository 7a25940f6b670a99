// Photon.

import { describeReply } from "../../http/message.js";
import type { Precision } from "../../util/geo.js";
import type { Address } from "../place.js";
import type { Call, Provider, RequestOptions } from "../provider.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { isNaturalFeature } from "./shared/landmarks.js";
import { housePrecision, osmCountry, tagPrecision } from "./shared/osm.js";
import { commonPrecision, type PlaceParts } from "./shared/precision.js";
import { type ErrorReader, errorMessage, FIRST_FEATURE, firstFeature, jsonReader } from "./shared/reply.js";
import { baseLanguage, latLon } from "./shared/request.js";

function precisionOf(properties: JsonView, parts: PlaceParts): Precision {
  const [type, key, value] = ["type", "osm_key", "osm_value"].map((name) => properties.text(name));
  if (commonPrecision(value) === "postcode") return "postcode";
  if (key === "place" && value === "house_number") return "interpolated";
  // Old servers give no type.
  if (!type) return tagPrecision(key, value, parts);
  if (type === "house") return housePrecision(key, value, parts);
  if (key === "place" && value === "region") return "region";
  return isNaturalFeature(key, value) ? "unknown" : (commonPrecision(type) ?? "unknown");
}

/** Photon answers 400 for its own failures too. */
const readError: ErrorReader = (reply, body) => {
  const message = errorMessage(body) ?? reply.text;
  if (reply.status !== 400) return undefined;
  if (/IO error/i.test(message)) return { kind: "fault", reason: describeReply(reply, message) };
  // The message goes on to list the parameters that the server does know.
  if (!/unknown query parameter\W*countrycode/i.test(message)) return undefined;
  return {
    kind: "rejected",
    reason: "HTTP 400: this server has no country filter, which came with Photon 1.1.0; drop --country",
  };
};

const read = jsonReader(
  firstFeature((properties) => {
    const name = properties.text("name");
    const kind = properties.text("type") ?? (properties.text("osm_key") === "highway" ? "street" : undefined);
    // A street or a town has its own name in `name`, and not in `street` or `city`.
    const part = (field: string) => (kind === field ? name : undefined) ?? properties.text(field);
    const parts: PlaceParts = {
      house_number: properties.text("housenumber"),
      street: part("street"),
      city: part("city"),
      county: part("county"),
      state: part("state"),
      postcode: properties.text("postcode") ?? (properties.text("osm_value") === "postcode" ? name : undefined),
      country: part("country"),
      country_code: properties.text("countrycode", "country"),
      place_id: joinPresent([properties.text("osm_type"), properties.text("osm_id")], ""),
    };
    const streetLine = joinPresent([parts.house_number, parts.street], " ");
    const rest = [streetLine, parts.city, parts.state, parts.postcode, parts.country];
    const formatted = joinPresent(rest.includes(name) ? rest : [name, ...rest], ", ");
    return { ...parts, formatted, precision: precisionOf(properties, parts) };
  }),
  readError,
);

/** A server refuses a `lang` that it lacks, but takes any language in the header. */
function call(path: string, query: Call["query"], language: string | undefined): Call {
  return { path, query: { ...query, limit: "1" }, headers: { "accept-language": baseLanguage(language) } };
}

function search({ text, country, structured }: Address, { language }: RequestOptions): Call {
  if (!structured) return call("/api", { q: text, countrycode: osmCountry(country) }, language);
  const { number, street, city, county, state, postcode } = structured;
  const countrycode = osmCountry(structured.country);
  return call("/structured", { housenumber: number, street, city, county, state, postcode, countrycode }, language);
}

export const photon: Provider = {
  name: "photon",
  about: {
    title: "Photon, at komoot or on a server of your own",
    documentation: "https://github.com/komoot/photon/blob/master/docs/api-v1.md",
    tested: "recordings",
    notes: [
      "The public server asks for fair use and names no rate, so the preset is a guess.",
      "--country needs Photon 1.1.0 or later.",
    ],
  },
  host: "https://photon.komoot.io",
  rates: [{ count: 1, perMs: 1000 }],
  takesParts: true,
  terms: { storage: "free (ODbL)", attribution: "OpenStreetMap contributors" },
  forward: { call: search, read, match: FIRST_FEATURE },
  reverse: { call: (point, { language }) => call("/reverse", latLon(point), language), read, match: FIRST_FEATURE },
};

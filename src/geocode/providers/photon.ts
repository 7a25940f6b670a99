// Photon: https://github.com/komoot/photon/blob/master/docs/api-v1.md
import type { Precision } from "../../util/geo.js";
import type { Provider } from "../provider.js";
import { type JsonView, joinPresent } from "./shared/json-view.js";
import { tagPrecision } from "./shared/osm.js";
import { commonPrecision, isNaturalFeature, type PlaceParts } from "./shared/precision.js";
import { firstFeature, jsonReader } from "./shared/reply.js";
import { baseLanguage, latLon } from "./shared/request.js";

function precisionOf(properties: JsonView, parts: PlaceParts): Precision {
  const [type, key, value] = ["type", "osm_key", "osm_value"].map((name) => properties.text(name));
  if (commonPrecision(value) === "postcode") return "postcode";
  // Old servers give no type.
  if (!type) return tagPrecision(key, value, parts);
  return isNaturalFeature(key, value) && !parts.house_number ? "unknown" : (commonPrecision(type) ?? "unknown");
}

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
);

export const photon: Provider = {
  name: "photon",
  host: "https://photon.komoot.io",
  // The public server asks for fair use, and names no number.
  rates: [{ count: 1, perMs: 1000 }],
  terms: { storage: "free (ODbL)", attribution: "OpenStreetMap contributors" },
  forward: {
    call: ({ text, country }, { language }) => ({
      path: "/api",
      query: { q: text, limit: "1", countrycode: country, lang: baseLanguage(language) },
    }),
    read,
  },
  reverse: {
    call: (point, { language }) => ({
      path: "/reverse",
      query: { ...latLon(point), limit: "1", lang: baseLanguage(language) },
    }),
    read,
  },
};

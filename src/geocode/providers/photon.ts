// Photon: https://github.com/komoot/photon/blob/master/docs/api-v1.md
import type { Precision } from "../../util/geo.js";
import type { Provider } from "../provider.js";
import { firstFeature } from "./shared/geojson.js";
import { tagPrecision } from "./shared/osm.js";
import { commonScale, isLandscape, type Parts } from "./shared/precision.js";
import { bareLanguage, latLon } from "./shared/query.js";
import { reader } from "./shared/reply.js";
import { joined, type View } from "./shared/view.js";

function precisionOf(properties: View, parts: Parts): Precision {
  const [type, key, value] = ["type", "osm_key", "osm_value"].map((name) => properties.text(name));
  if (commonScale(value) === "postcode") return "postcode";
  // Old servers give no type.
  if (!type) return tagPrecision(key, value, parts);
  return isLandscape(key, value) && !parts.house_number ? "unknown" : (commonScale(type) ?? "unknown");
}

const read = reader(
  firstFeature((properties) => {
    const name = properties.text("name");
    const kind = properties.text("type") ?? (properties.text("osm_key") === "highway" ? "street" : undefined);
    // A street or a town is not part of its own address.
    const part = (field: string) => (kind === field ? name : undefined) ?? properties.text(field);
    const parts: Parts = {
      house_number: properties.text("housenumber"),
      street: part("street"),
      city: part("city"),
      county: part("county"),
      state: part("state"),
      postcode: properties.text("postcode") ?? (properties.text("osm_value") === "postcode" ? name : undefined),
      country: part("country"),
      country_code: properties.text("countrycode", "country"),
      place_id: joined([properties.text("osm_type"), properties.text("osm_id")], ""),
    };
    const rest = [
      joined([parts.house_number, parts.street], " "),
      parts.city,
      parts.state,
      parts.postcode,
      parts.country,
    ];
    const formatted = joined(rest.includes(name) ? rest : [name, ...rest], ", ");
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
      query: { q: text, limit: "1", countrycode: country, lang: bareLanguage(language) },
    }),
    read,
  },
  reverse: {
    call: (point, { language }) => ({
      path: "/reverse",
      query: { ...latLon(point), limit: "1", lang: bareLanguage(language) },
    }),
    read,
  },
};

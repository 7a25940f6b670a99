// Pelias, at Geocode Earth or on any other server.
import { describeReply, header } from "../../http/message.js";
import { textOf } from "../../table/row.js";
import type { Precision } from "../../util/geo.js";
import type { StructuredAddress } from "../place.js";
import type { Call, Provider } from "../provider.js";
import type { JsonView } from "./shared/json-view.js";
import { landmarkPrecision } from "./shared/landmarks.js";
import { precisionMap } from "./shared/precision.js";
import { type ErrorReader, errorMessage, FIRST_FEATURE, firstFeature, jsonReader } from "./shared/reply.js";

const byLayer = precisionMap({
  locality: "localadmin macrohood microhood",
  region: "macrocounty macroregion",
  country: "dependency",
});

/** GeoNames' codes for buildings and premises, such as a church, a hotel, a hospital, a school or a station. */
const GEONAMES_PREMISES =
  /^(ADMF|AIRT|BANK|BLDG|BLDO|BUSTN|CH|CSNO|CSTL|CSTM|CTHSE|CTR[A-Z]*|CVNT|DIP|FRM|GHSE|HSE|HSEC|HSP[A-Z]?|HTL|HUT|LIBR|LTHSE|MALL|MFG[A-Z]*|MKT|MSQE|MSTY|MTRO|MUS|OPRA|PAL|PGDA|PO|PP|PRN|REST|RET|RSTN|SCH[A-Z]?|SHRN|STDM|SYG|THTR|TMPL|TOWR|UNIV)$/;

/** The layer `venue` holds anything that has a name, lakes and mountains too. */
function venuePrecision(properties: JsonView): Precision {
  const code = properties.text("addendum.geonames.feature_code");
  if (code) return GEONAMES_PREMISES.test(code) ? "rooftop" : "unknown";
  const categories = properties.at("category").items?.map(({ value }) => String(value)) ?? [];
  return landmarkPrecision(categories, { house_number: properties.text("housenumber") });
}

function precisionOf(properties: JsonView): Precision {
  if (properties.text("match_type") === "interpolated") return "interpolated";
  const layer = properties.text("layer");
  return layer === "venue" ? venuePrecision(properties) : (byLayer(layer) ?? "unknown");
}

function describeMatch(properties: JsonView) {
  const type = properties.text("match_type");
  return {
    precision: precisionOf(properties),
    formatted: properties.text("label", "name"),
    partial: type ? type === "fallback" : undefined,
    house_number: properties.text("housenumber"),
    street: properties.text("street"),
    city: properties.text("locality", "localadmin"),
    county: properties.text("county"),
    state: properties.text("region"),
    state_code: properties.text("region_a"),
    postcode: properties.text("postalcode"),
    country: properties.text("country"),
    country_code: properties.text("country_code", "country_a"),
    place_id: properties.text("gid"),
  };
}

/** Geocode Earth answers 429 for the day's limit too. */
const readError: ErrorReader = (reply, body) => {
  if (reply.status !== 429 || header(reply, "x-ratelimit-remaining-day") !== "0") return undefined;
  return { kind: "quota_spent", reason: `no requests are left today (${describeReply(reply, errorMessage(body))})` };
};

function partsOf({ line, city, county, state, postcode, countryName }: StructuredAddress): Call["query"] {
  return { address: line, locality: city, county, region: state, postalcode: postcode, country: countryName };
}

export const pelias: Provider = {
  name: "pelias",
  about: {
    title: "Pelias, at Geocode Earth or on a server of your own",
    documentation: "https://github.com/pelias/documentation",
    tested: "recordings",
  },
  host: "https://api.geocode.earth",
  key: {
    parameter: "api_key",
    variables: ["PELIAS_API_KEY", "GEOCODE_EARTH_API_KEY"],
    howToGet: "sign up at https://geocode.earth/; a server of your own needs no key",
  },
  rates: [{ count: 10, perMs: 1000 }],
  // The server cuts off the rest, with only a warning.
  maxQueryLength: 140,
  takesParts: true,
  terms: { storage: "free, as far as is known", attribution: "the sources at geocode.earth/guidelines" },
  forward: {
    call: ({ text, country, structured }, { language }) => ({
      path: structured ? "/v1/search/structured" : "/v1/search",
      query: {
        ...(structured ? partsOf(structured) : { text }),
        size: "1",
        "boundary.country": country,
        lang: language,
      },
    }),
    read: jsonReader(
      firstFeature((properties) => ({ ...describeMatch(properties), confidence: properties.score("confidence") })),
      readError,
    ),
    match: FIRST_FEATURE,
  },
  reverse: {
    call: ({ lat, lng }, { language }) => ({
      path: "/v1/reverse",
      query: { "point.lat": textOf(lat), "point.lon": textOf(lng), size: "1", lang: language },
    }),
    // In a reverse look-up, the confidence only reflects the distance.
    read: jsonReader(firstFeature(describeMatch), readError),
    match: FIRST_FEATURE,
  },
};

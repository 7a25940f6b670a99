// OpenStreetMap's tags, and the calls and replies of Nominatim and of the services that copy it.
import type { Point, Precision } from "../../../util/geo.js";
import { parentCountry } from "../../countries.js";
import type { Address, StructuredAddress } from "../../place.js";
import { type Call, type Endpoint, NO_MATCH, type PlaceOutcome, toPlaceOutcome } from "../../provider.js";
import type { JsonView } from "./json-view.js";
import { isNaturalFeature, landmarkPrecision } from "./landmarks.js";
import { commonPrecision, type PlaceParts, precisionFromParts } from "./precision.js";
import { type ErrorReader, jsonReader } from "./reply.js";
import { latLon } from "./request.js";

/** Under these keys, every value is a building or a business's premises. */
const PREMISES_KEYS = ["building", "shop", "office", "craft", "healthcare", "club"];

/** The precision of an object that the server ranks with the houses, as it does any small thing that has a name. */
export function housePrecision(key: string | undefined, value: string | undefined, parts: PlaceParts): Precision {
  if (key === undefined || PREMISES_KEYS.includes(key)) return "rooftop";
  if (key === "highway") return "street";
  return landmarkPrecision([key, value], parts);
}

/** Infers the precision from an object's main tag. */
export function tagPrecision(key: string | undefined, value: string | undefined, parts: PlaceParts): Precision {
  if (key === undefined || (key === "boundary" && value === "administrative")) {
    return precisionFromParts(parts, "rooftop");
  }
  if (key === "place" || key === "boundary") return commonPrecision(value) ?? "unknown";
  return key === "landuse" && !isNaturalFeature(value) ? "locality" : housePrecision(key, value, parts);
}

/** OpenStreetMap files a territory under its parent, except for the British Crown Dependencies. */
export function osmCountry(code: string | undefined): string | undefined {
  // Antarctica belongs to no country there, and a filter for it would match nothing.
  if (code === undefined || code === "AQ") return undefined;
  const parent = parentCountry(code);
  return parent === undefined || parent === "GB" ? code : parent;
}

const MIN_HOUSE_RANK = 28;
/** The lowest `place_rank` of each coarser precision. */
const RANKS: [number, Precision][] = [
  [26, "street"],
  [13, "locality"],
  [5, "region"],
  [4, "country"],
];

function precisionOf(match: JsonView, parts: PlaceParts): Precision {
  const [key, value] = [match.text("category", "class"), match.text("type")];
  if (commonPrecision(value) === "postcode") return "postcode";
  // A house whose object is a way was interpolated from a range of numbers.
  const estimated = key === "place" && /^houses?$/.test(value ?? "") && match.text("osm_type") === "way";
  if (estimated || match.text("matchquality.matchtype") === "interpolated") return "interpolated";
  if (isNaturalFeature(key, value) && !PREMISES_KEYS.includes(key ?? "")) return "unknown";
  // A named region that has no boundary has the rank of a town.
  if (key === "place" && value === "region") return "region";
  const level = match.text("matchquality.matchlevel");
  if (level) return level === "venue" ? housePrecision(key, value, parts) : (commonPrecision(level) ?? "unknown");
  const rank = Number(match.text("place_rank"));
  if (Number.isNaN(rank)) return tagPrecision(key, value, parts);
  if (rank >= MIN_HOUSE_RANK) return housePrecision(key, value, parts);
  // A city that is also a state or a county has the rank of that area.
  if (rank < 13 && match.text("addresstype") === "city") return "locality";
  return RANKS.find(([minRank]) => rank >= minRank)?.[1] ?? "unknown";
}

function toPlace(match: JsonView): PlaceOutcome {
  const address = match.at("address");
  const code = match.text("matchquality.matchcode");
  const parts: PlaceParts = {
    formatted: match.text("display_name"),
    partial: code ? code !== "exact" : undefined,
    house_number: address.text("house_number"),
    street: address.text("road", "pedestrian", "footway"),
    city: address.text("city", "town", "village", "hamlet", "municipality"),
    county: address.text("county"),
    state: address.text("state", "province"),
    state_code: address.text("state_code", "ISO3166-2-lvl4"),
    postcode: address.text("postcode"),
    country: address.text("country"),
    country_code: address.text("country_code"),
    place_id: match.text("place_id"),
  };
  return toPlaceOutcome({
    ...parts,
    lat: match.text("lat"),
    lng: match.text("lon"),
    precision: precisionOf(match, parts),
  });
}

/** A search returns an array, and a reverse look-up returns one object. */
function readBody(body: JsonView): PlaceOutcome | undefined {
  const [match] = body.items ?? [body];
  if (!match) return NO_MATCH;
  return match.text("lat") === undefined ? undefined : toPlace(match);
}

function partsQuery({ line, city, county, state, postcode, countryName }: StructuredAddress): Call["query"] {
  return { street: line, city, county, state, postalcode: postcode, country: countryName };
}

export function nominatimEndpoints(
  { root, structuredPath }: { root: string; structuredPath: string },
  fixedParams: Record<string, string>,
  readError: ErrorReader,
): { forward: Endpoint<Address>; reverse: Endpoint<Point> } {
  const read = jsonReader(readBody, (reply, body) => {
    const isNoMatch = [200, 404].includes(reply.status) && /^unable to geocode/i.test(body.text("error") ?? "");
    return isNoMatch ? NO_MATCH : readError(reply, body);
  });
  const common = (language?: string) => ({ ...fixedParams, addressdetails: "1", "accept-language": language });
  const match = (raw: JsonView): unknown => (raw.items?.[0] ?? raw).value;
  return {
    forward: {
      call: ({ text, country, structured }, { language }) => ({
        path: root + (structured ? structuredPath : "/search"),
        query: {
          ...(structured ? partsQuery(structured) : { q: text }),
          limit: "1",
          countrycodes: osmCountry(country)?.toLowerCase(),
          ...common(language),
        },
      }),
      read,
      match,
    },
    reverse: {
      call: (point, { language }) => ({ path: `${root}/reverse`, query: { ...latLon(point), ...common(language) } }),
      read,
      match,
    },
  };
}

// OpenStreetMap's tags, and the calls and replies of Nominatim and of the services that copy it.
import type { Point, Precision } from "../../../util/geo.js";
import type { Address } from "../../place.js";
import { type Endpoint, NO_MATCH, type PlaceOutcome, toPlaceOutcome } from "../../provider.js";
import type { JsonView } from "./json-view.js";
import { commonPrecision, isNaturalFeature, type PlaceParts, precisionFromParts } from "./precision.js";
import { type ErrorReader, jsonReader } from "./reply.js";
import { latLon } from "./request.js";

/** Infers the precision from an object's main tag. */
export function tagPrecision(key: string | undefined, value: string | undefined, parts: PlaceParts): Precision {
  if (isNaturalFeature(key, value)) return "unknown";
  if (key === undefined || (key === "boundary" && value === "administrative")) return precisionFromParts(parts);
  if (key === "place" || key === "boundary") return commonPrecision(value) ?? "unknown";
  if (key === "highway") return "street";
  return key === "landuse" ? "locality" : "rooftop";
}

/** Each precision's lowest `place_rank`. */
const RANKS: [number, Precision][] = [
  [28, "rooftop"],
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
  if (isNaturalFeature(key, value) && !parts.house_number) return "unknown";
  const level = match.text("matchquality.matchlevel");
  if (level) return commonPrecision(level) ?? "unknown";
  const rank = Number(match.text("place_rank"));
  if (Number.isNaN(rank)) return tagPrecision(key, value, parts);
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

export function nominatimEndpoints(
  root: string,
  fixedParams: Record<string, string>,
  readError: ErrorReader,
): { forward: Endpoint<Address>; reverse: Endpoint<Point> } {
  const read = jsonReader(readBody, (reply, body) => {
    const isNoMatch = [200, 404].includes(reply.status) && /^unable to geocode/i.test(body.text("error") ?? "");
    return isNoMatch ? NO_MATCH : readError(reply, body);
  });
  const common = (language?: string) => ({ ...fixedParams, addressdetails: "1", "accept-language": language });
  return {
    forward: {
      call: ({ text, country }, { language }) => ({
        path: `${root}/search`,
        query: { q: text, limit: "1", countrycodes: country?.toLowerCase(), ...common(language) },
      }),
      read,
    },
    reverse: {
      call: (point, { language }) => ({ path: `${root}/reverse`, query: { ...latLon(point), ...common(language) } }),
      read,
    },
  };
}

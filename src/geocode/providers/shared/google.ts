// What both versions of Google's Geocoding API share: the types of a result, and its address components.
import type { Precision } from "../../../util/geo.js";
import type { JsonView } from "./json-view.js";
import { isNaturalFeature } from "./landmarks.js";
import type { PlaceParts } from "./precision.js";

/** The precision of an approximate point, by the result's types. The first pattern that matches wins. */
const AREAS: [RegExp, Precision][] = [
  [/^postal_code/, "postcode"],
  [/locality|^neighborhood|^postal_town|^colloquial_area|^administrative_area_level_[3-7]/, "locality"],
  [/^administrative_area_level_[12]/, "region"],
  [/^country$/, "country"],
  [/^(route|intersection|street_address|(sub)?premise|establishment|point_of_interest)$/, "street"],
];

/** `method` says how the point was found, such as `ROOFTOP`. */
export function googlePrecision(match: JsonView, method: string | undefined): Precision {
  if (match.includes("types", "natural_feature")) return "unknown";
  if (method === "ROOFTOP") return "rooftop";
  if (method === "RANGE_INTERPOLATED") return "interpolated";
  const types = match.at("types").items ?? [];
  const kinds = types.map(({ value }) => String(value));
  const precision = AREAS.find(([pattern]) => kinds.some((kind) => pattern.test(kind)))?.[1] ?? "unknown";
  return precision === "street" && isNaturalFeature(...kinds) ? "unknown" : precision;
}

/** `long` and `short` are the members that hold a component's two forms. */
export function googleParts(list: JsonView, long: string, short: string): PlaceParts {
  const components = list.items ?? [];
  const part = (type: string, form = long) => components.find((one) => one.includes("types", type))?.text(form);
  return {
    house_number: part("street_number"),
    street: part("route"),
    city: part("locality") ?? part("postal_town") ?? part("sublocality"),
    county: part("administrative_area_level_2"),
    state: part("administrative_area_level_1"),
    state_code: part("administrative_area_level_1", short),
    postcode: part("postal_code"),
    country: part("country"),
    country_code: part("country", short),
  };
}

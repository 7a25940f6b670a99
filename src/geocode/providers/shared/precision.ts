// Maps each provider's match types to a `Precision`.
import type { Precision } from "../../../util/geo.js";
import type { Place } from "../../place.js";

/** The match types of each precision, in lower case and separated by spaces. */
type MatchTypes = Partial<Record<Precision, string>>;

/** These types mean the same for every provider. */
const COMMON: MatchTypes = {
  rooftop: "rooftop parcel building house housenumber address",
  interpolated: "interpolated",
  street: "street road intersection",
  postcode: "postcode postalcode postal_code",
  locality:
    "city town village hamlet municipality locality borough district city_district suburb quarter neighbourhood neighborhood",
  region: "county state state_district province region",
  country: "country",
};

/** Returns a look-up of the common types and a provider's own, which override them. */
export function precisionMap(own: MatchTypes = {}): (word: string | undefined) => Precision | undefined {
  const entries = [COMMON, own].flatMap((words) => Object.entries(words) as [Precision, string][]);
  const known = new Map(entries.flatMap(([precision, words]) => words.split(" ").map((word) => [word, precision])));
  return (word) => known.get(word?.toLowerCase().replaceAll(" ", "_") ?? "");
}

export const commonPrecision = precisionMap();

export type PlaceParts = Omit<Place, "lat" | "lng" | "precision">;

/** Infers the precision of a match that has no type. `numbered` is this provider's precision for a house number. */
export function precisionFromParts(parts: PlaceParts, numbered: Precision): Precision {
  if (parts.house_number) return numbered;
  if (parts.street) return "street";
  if (parts.city) return "locality";
  if (parts.postcode) return "postcode";
  if (parts.county ?? parts.state) return "region";
  return (parts.country ?? parts.country_code) ? "country" : "unknown";
}

const CONFIDENCES = new Map([
  ["exact", 1],
  ["high", 0.9],
  ["medium", 0.6],
  ["low", 0.3],
]);

/** Converts a confidence that is given as a word. The numbers only rank the words; they are not probabilities. */
export function confidenceOf(word: string | undefined): number | undefined {
  return CONFIDENCES.get(word?.toLowerCase() ?? "");
}

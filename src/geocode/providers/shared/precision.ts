// Providers' words for what they found, on the one scale.
import type { Precision } from "../../../util/geo.js";
import type { Place } from "../../place.js";

/** For each precision, its words in lower case between spaces. */
type Words = Partial<Record<Precision, string>>;

/** The words that mean the same wherever they appear. */
const COMMON: Words = {
  rooftop: "rooftop parcel building house housenumber address venue",
  interpolated: "interpolated",
  street: "street road intersection",
  postcode: "postcode postalcode postal_code",
  locality:
    "city town village hamlet municipality locality borough district city_district suburb quarter neighbourhood neighborhood",
  region: "county state state_district province region",
  country: "country",
};

/** Reads the common words and a provider's own, which win. */
export function scale(own: Words = {}): (word: string | undefined) => Precision | undefined {
  const entries = [COMMON, own].flatMap((words) => Object.entries(words) as [Precision, string][]);
  const known = new Map(entries.flatMap(([precision, words]) => words.split(" ").map((word) => [word, precision])));
  return (word) => known.get(word?.toLowerCase().replaceAll(" ", "_") ?? "");
}

export const commonScale = scale();

export type Parts = Omit<Place, "lat" | "lng" | "precision">;

/** For a match that does not say what it is. `numbered` is what this provider's point for a house number is worth. */
export function finestPart(parts: Parts, numbered: Precision = "rooftop"): Precision {
  if (parts.house_number) return numbered;
  if (parts.street) return "street";
  if (parts.city) return "locality";
  if (parts.postcode) return "postcode";
  if (parts.county ?? parts.state) return "region";
  return (parts.country ?? parts.country_code) ? "country" : "unknown";
}

const LANDSCAPE =
  /\b(natural|water|waterway|river|stream|lake|sea|ocean|bay|island|mountain|peak|valley|desert|forest|park|nature_reserve|national_park|protected_area)\b/i;

/** A point somewhere on a river or in a park says nothing of how near an address is. */
export function isLandscape(...kinds: (string | undefined)[]): boolean {
  return LANDSCAPE.test(kinds.join(" "));
}

const GRADES = new Map([
  ["exact", 1],
  ["high", 0.9],
  ["medium", 0.6],
  ["low", 0.3],
]);

/** A confidence that is given as a word. The numbers keep the order and claim no more. */
export function graded(word: string | undefined): number | undefined {
  return GRADES.get(word?.toLowerCase() ?? "");
}

// A place while the index is being built, and the spellings under which a town is found.

import type { Point } from "../../../util/geo.js";
import { type FeatureKind, NAME_TYPE } from "../index-file.js";
import { keyOf, nameWords } from "../normalize.js";
import { CONNECTIVES } from "../vocabulary.js";

export interface Feature extends Point {
  kind: FeatureKind;
  label: string;
  population: number;
  parent?: Feature;
  geonameId?: number;
  mayBeDistrict?: boolean;
  /** An area's dotted GeoNames code, such as "US.CA". */
  path?: string;
  radiusKm?: number;
  /** Each key that finds the feature, with its `NAME_TYPE`. */
  keys: Map<string, number>;
}

/** Names in foreign scripts are most of the data, so only towns this large keep them. */
const MIN_POPULATION_FOR_OTHER_SCRIPTS = 100_000;
const MIN_POPULATION_FOR_INITIALS = 800_000;
/** Unicode's names for the scripts that ISO 15924 names by their use. */
const MIXED_SCRIPTS: Record<string, string> = { Jpan: "Han", Hans: "Han", Hant: "Han", Kore: "Hangul" };
const DIGRAPHS: Record<string, string> = { ä: "ae", ö: "oe", ü: "ue", ø: "oe", å: "aa" };

/** A key keeps the name type that it was first added with. */
export function addKey(feature: Feature, key: string, nameType: number): void {
  if (key && !feature.keys.has(key)) feature.keys.set(key, nameType);
}

function addName(town: Feature, name: string, nameType: number): void {
  addKey(town, keyOf(name), nameType);
  // Korean addresses add "city" or "county" to the name.
  if (/^\p{sc=Hangul}{2}$/u.test(name)) for (const suffix of "시군") addKey(town, keyOf(name + suffix), nameType);
  if (!/[äöüøå]/i.test(name)) return;
  const spelledOut = name.toLowerCase().replace(/[äöüøå]/g, (letter) => DIGRAPHS[letter] ?? letter);
  addKey(town, keyOf(spelledOut), nameType);
}

const localScripts = new Map<string, RegExp>();

/** Matches a name in the main script of the town's country. */
function localScript({ parent }: Feature): RegExp {
  const country = parent?.path?.slice(0, 2) ?? "US";
  let pattern = localScripts.get(country);
  if (!pattern) {
    const { script = "Latn" } = new Intl.Locale("und", { region: country }).maximize();
    pattern = new RegExp(`^\\p{sc=${MIXED_SCRIPTS[script] ?? script}}`, "u");
    localScripts.set(country, pattern);
  }
  return pattern;
}

function isWorthKeeping(town: Feature, alternate: string): boolean {
  // GeoNames writes machine transliterations in lower case, and airport codes in capitals.
  if (/^[a-z]/.test(alternate)) return false;
  if (/^[A-Z]{1,4}$/.test(alternate)) {
    return town.population >= MIN_POPULATION_FOR_INITIALS && alternate === town.label.replace(/[^A-Z]/g, "");
  }
  const isLatin = /^\P{L}*\p{sc=Latin}/u.test(alternate);
  // Transliterations that lost their vowels, such as "Rd" for Arad, collide with abbreviations.
  if (isLatin) return !/^(?:.{1,2}|[b-df-hj-np-tv-xz]+)$/.test(keyOf(alternate));
  if (town.population >= MIN_POPULATION_FOR_OTHER_SCRIPTS) return true;
  // Every city has wards of the same few names.
  return localScript(town).test(alternate) && !/[区區구]$/.test(alternate);
}

export function createTown(fields: Omit<Feature, "kind" | "keys">, alternates: string[] = []): Feature {
  const town: Feature = { kind: "town", keys: new Map(), ...fields };
  addName(town, town.label, NAME_TYPE.primary);
  // "Halle (Saale)" and "Biel/Bienne" are also found by their first part.
  if (/[(/]/.test(town.label)) addName(town, town.label.replace(/[(/].*/, ""), NAME_TYPE.primary);
  for (const alternate of alternates) {
    if (alternate !== town.label && isWorthKeeping(town, alternate)) addName(town, alternate, NAME_TYPE.alternate);
  }
  const words = nameWords(town.label);
  const connective = words.findIndex((word) => CONNECTIVES.has(word));
  const head = words.slice(0, Math.max(connective, 0)).join("");
  if (head.length > 3) addKey(town, head, NAME_TYPE.alternate);
  return town;
}

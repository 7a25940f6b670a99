// Chooses the spellings under which a town is found.

import { NAMING } from "../layout.js";
import { CONNECTIVES } from "../vocabulary.js";
import { keyOf, wordsOf } from "../words.js";
import { addKey, type Feature } from "./feature.js";

/** Names in other scripts are most of the data, so only towns this large keep them. */
const OTHER_SCRIPTS_FROM_POPULATION = 100_000;
const INITIALS_FROM_POPULATION = 800_000;
const DIGRAPHS: Record<string, string> = { ä: "ae", ö: "oe", ü: "ue", ø: "oe", å: "aa" };

function addName(town: Feature, name: string, naming: number): void {
  addKey(town, keyOf(name), naming);
  if (!/[äöüøå]/i.test(name)) return;
  const spelledOut = name.toLowerCase().replace(/[äöüøå]/g, (letter) => DIGRAPHS[letter] ?? letter);
  addKey(town, keyOf(spelledOut), naming);
}

function isWorthKeeping(town: Feature, alternate: string): boolean {
  // GeoNames writes machine transliterations in lower case, and airport codes in capitals.
  if (/^[a-z]/.test(alternate)) return false;
  if (/^[A-Z]{1,4}$/.test(alternate)) {
    return town.population >= INITIALS_FROM_POPULATION && alternate === town.label.replace(/[^A-Z]/g, "");
  }
  return town.population >= OTHER_SCRIPTS_FROM_POPULATION || /^\P{L}*\p{sc=Latin}/u.test(alternate);
}

export function nameTown(town: Feature, alternates: string[]): void {
  addName(town, town.label, NAMING.own);
  // "Halle (Saale)" and "Biel/Bienne".
  if (/[(/]/.test(town.label)) addName(town, town.label.replace(/[(/].*/, ""), NAMING.own);
  for (const alternate of alternates) {
    if (alternate !== town.label && isWorthKeeping(town, alternate)) addName(town, alternate, NAMING.alternate);
  }
  const words = wordsOf(town.label);
  const connective = words.findIndex((word) => CONNECTIVES.has(word));
  const head = words.slice(0, Math.max(connective, 0)).join("");
  if (head.length > 3) addKey(town, head, NAMING.alternate);
}

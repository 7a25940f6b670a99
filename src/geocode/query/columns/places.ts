// Looks cells up in the gazetteer, to tell a column of towns or states. Its file is read only when a header leaves doubt.

import type { FeatureKind } from "../../gazetteer/index-file.js";
import { loadGazetteer } from "../../gazetteer/load.js";
import { keyOf, nameWords } from "../../gazetteer/normalize.js";

/** 50,000 people. Smaller towns share their names with surnames and everyday words. */
const WELL_KNOWN = 4.7;
const MAX_NAME_WORDS = 3;

function featuresNamed(key: string, kind: FeatureKind): number[] {
  // A lone letter is what remains of `North`.
  return key.length < 2 ? [] : loadGazetteer().named(key, kind);
}

/** Also reads `Portland, ME`, `75011 Paris`, `SALOBRAL (EL)` and `г. Тверь`. */
function featuresIn(cell: string, kind: FeatureKind): number[] {
  const [head = ""] = cell.replace(/\d+|^\p{L}{1,3}\. /gu, " ").split(/[,(/]| - /);
  const keys = [keyOf(cell), keyOf(head), keyOf(head.replace(/ [A-Z]{2} *$|[市区區县縣시군구]$/u, ""))];
  return keys.map((key) => featuresNamed(key, kind)).find((ids) => ids.length > 0) ?? [];
}

/** The share of the names that are places of this kind. Names match by chance all over the world, so they must agree on a country. */
export function shareOfPlaces(names: string[], kind: "town" | "state"): number {
  const gazetteer = loadGazetteer();
  const byCountry = new Map<number, number>();
  let wellKnown = 0;
  for (const name of names) {
    const ids = featuresIn(name, kind);
    wellKnown += Number(kind === "town" && isWellKnownTown(name, ids));
    for (const country of new Set(ids.map((id) => gazetteer.country(id))))
      byCountry.set(country, (byCountry.get(country) ?? 0) + 1);
  }
  return Math.max(wellKnown, ...byCountry.values()) / Math.max(1, names.length);
}

export function isWellKnownTown(name: string, ids = featuresIn(name, "town")): boolean {
  return name.length > 3 && ids.some((id) => loadGazetteer().logPopulation(id) >= WELL_KNOWN);
}

/** Whether some words at the end of the text name a town. */
export function endsWithTown(text: string): boolean {
  const words = nameWords(text).slice(-MAX_NAME_WORDS);
  return words.some((_, at) => {
    const key = words.slice(at).join("");
    return key.length > 2 && featuresNamed(key, "town").length > 0;
  });
}

export function isZipOf(code: string, town: string): boolean {
  const gazetteer = loadGazetteer();
  const id = gazetteer.byZip(code.padStart(5, "0"));
  return id > 0 && keyOf(gazetteer.label(id)) === keyOf(town);
}

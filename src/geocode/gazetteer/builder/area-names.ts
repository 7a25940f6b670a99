// Chooses the names and abbreviations under which a country, state or county is found.

import { distance } from "fastest-levenshtein";
import { iso31662 } from "iso-3166";
import { alpha3, countryNames } from "../../countries.js";
import { codeKey, NAME_TYPE } from "../index-file.js";
import { keyOf, nameWords } from "../normalize.js";
import { STOP_WORDS } from "../vocabulary.js";
import { addKey, type Feature } from "./feature.js";

/** The share of letters that may differ between the ISO and GeoNames spellings of one area. */
const MAX_SPELLING_GAP = 0.34;

/** These local names and short forms cannot be matched to GeoNames' English name by spelling or by code. */
const OTHER_NAMES: Record<string, string[]> = {
  "AR.07": ["Ciudad Autónoma de Buenos Aires", "Capital Federal", "CABA"],
  "AT.02": ["Kärnten"],
  "AT.03": ["Niederösterreich"],
  "AT.04": ["Oberösterreich"],
  "AT.06": ["Steiermark"],
  "BE.VLG": ["Vlaanderen"],
  "BE.WAL": ["Wallonie"],
  "BR.07": ["Distrito Federal"],
  "CA.05": ["Newfoundland"],
  "CA.09": ["PEI"],
  "CA.10": ["PQ"],
  "DE.02": ["Bayern"],
  "DE.06": ["Niedersachsen"],
  "DE.07": ["Nordrhein-Westfalen", "NRW"],
  "DE.08": ["Rhineland-Palatinate"],
  "DE.13": ["Sachsen"],
  "DE.14": ["Sachsen-Anhalt"],
  "DE.15": ["Thüringen"],
  "ES.53": ["Canarias"],
  "ES.59": ["País Vasco", "Euskadi"],
  "ES.60": ["Comunidad Valenciana"],
  "FR.53": ["Bretagne"],
  "FR.75": ["Nouvelle-Aquitaine"],
  "FR.94": ["Corse"],
  "IT.13": ["Puglia"],
  "IT.14": ["Sardegna"],
  "IT.16": ["Toscana"],
  "MX.09": ["Ciudad de México", "CDMX", "DF"],
  "MY.09": ["Pulau Pinang"],
  "PL.72": ["Dolnośląskie"],
  "PL.75": ["Lubelskie"],
  "PL.76": ["Lubuskie"],
  "PL.77": ["Małopolskie"],
  "PL.78": ["Mazowieckie"],
  "PL.79": ["Opolskie"],
  "PL.80": ["Podkarpackie"],
  "PL.82": ["Pomorskie"],
  "PL.83": ["Śląskie"],
  "PL.85": ["Warmińsko-Mazurskie"],
  "PL.86": ["Wielkopolskie"],
  "PL.87": ["Zachodniopomorskie"],
};

/** GeoNames translates these words, so "Jawa Timur" is "East Java". */
const DIRECTIONS: Record<string, string> = {
  barat: "west",
  timur: "east",
  utara: "north",
  selatan: "south",
  tengah: "central",
  tenggara: "southeast",
  noord: "north",
  zuid: "south",
  pohjois: "north",
  etela: "south",
  keski: "central",
};

/** Drops stop words, so that "Provincia di Roma" is also found as "Roma". */
function bareKey(name: string): string {
  const words = nameWords(name.replace(/\s*[[(,].*/, "")).filter((word) => !STOP_WORDS.has(word));
  return (/^(?:de|di|du)$/.test(words[0] ?? "") ? words.slice(1) : words).join("");
}

function addName(area: Feature, name: string): void {
  // Two letters, such as what is left of "La District", say no more than an abbreviation does.
  for (const key of [keyOf(name), bareKey(name)])
    addKey(area, key, /^[a-z]{1,2}$/.test(key) ? NAME_TYPE.code : NAME_TYPE.primary);
}

/** Returns the share of letters that differ between an ISO name and a GeoNames label. */
function spellingGap(name: string, label: string): number {
  const words = nameWords(name);
  const [first = ""] = nameWords(label);
  const direction = words.findLast((word) => word in DIRECTIONS);
  if (direction) {
    const english = keyOf([DIRECTIONS[direction], ...words.filter((word) => word !== direction)].join(" "));
    return first === keyOf(DIRECTIONS[direction] ?? "")
      ? distance(english, keyOf(label)) / english.length
      : Number.POSITIVE_INFINITY;
  }
  const key = bareKey(name);
  // Names differ most in their endings: "Krasnodarskiy kray" is Krasnodar Krai, and not Krasnoyarsk Krai.
  const weight = first.length > 3 && key.startsWith(first) ? 0.5 : 1;
  return (weight * distance(key, bareKey(label))) / key.length;
}

function closestInSpelling(name: string, areas: Feature[]): Feature | undefined {
  const key = bareKey(name);
  const sameName = areas.find((area) => area.keys.has(key));
  if (sameName) return sameName;
  const gaps = areas.map((area) => (area.kind === "state" ? spellingGap(name, area.label) : Number.POSITIVE_INFINITY));
  const smallest = gaps.reduce((a, b) => Math.min(a, b), MAX_SPELLING_GAP);
  return areas[gaps.indexOf(smallest)];
}

/** ISO 3166-2 has the local names and the postal abbreviations (NSW, BC, SP) that GeoNames lacks. */
function addIsoNames(areas: Map<string, Feature>): void {
  const byCountry = new Map<string, Feature[]>();
  for (const kind of ["state", "county"]) {
    for (const [path, area] of areas) {
      if (area.kind !== kind) continue;
      const country = path.slice(0, 2);
      if (!byCountry.has(country)) byCountry.set(country, []);
      byCountry.get(country)?.push(area);
    }
  }
  for (const { code, name, parent } of iso31662) {
    const [country = "", abbreviation = ""] = code.split("-");
    const isLetters = /^[A-Z]{2,}$/.test(abbreviation);
    const local = byCountry.get(country) ?? [];
    const sameCode = isLetters ? areas.get(`${country}.${abbreviation}`) : undefined;
    // GeoNames knows the provinces of Italy and Spain by their ISO codes.
    const county =
      isLetters && parent !== country ? local.find(({ path }) => path?.split(".")[2] === abbreviation) : undefined;
    // A US territory is a country here, though a county may have the same name.
    const territory = country === "US" ? areas.get(abbreviation) : undefined;
    const area = sameCode ?? territory ?? county ?? closestInSpelling(name, local);
    if (!area) continue;
    addName(area, name);
    if (isLetters) addKey(area, keyOf(abbreviation), NAME_TYPE.code);
  }
}

/** `areas` is keyed by dotted code. */
export function nameAreas(areas: Map<string, Feature>): void {
  const seen = new Set<string>();
  for (const [name, code] of countryNames()) {
    const country = areas.get(code);
    const key = keyOf(name);
    // Without their accents, names such as the Vietnamese "Mỹ" and "Áo" are other countries' codes.
    const isTooShort = /^[a-z]{1,3}$/.test(key) && !/^[A-Z. ]{2,}$/.test(name);
    if (country && !seen.has(key) && !isTooShort) addKey(country, key, NAME_TYPE.primary);
    seen.add(key);
  }
  for (const [path, area] of areas) {
    if (area.kind === "country") {
      addKey(area, codeKey.country(path), NAME_TYPE.code);
      addKey(area, keyOf(area.label), NAME_TYPE.primary);
      for (const code of [path, alpha3(path) ?? ""]) addKey(area, keyOf(code), NAME_TYPE.code);
      continue;
    }
    for (const name of [area.label, ...(OTHER_NAMES[path] ?? [])]) addName(area, name);
    // French postcodes give the department but not its region.
    addKey(area, codeKey.area(path.replace(/^FR\.\w+\./, "FR..")), NAME_TYPE.code);
  }
  addIsoNames(areas);
}

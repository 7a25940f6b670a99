// Country codes and names. Every table is read on first use, so importing this costs nothing.

import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** If two languages use the same spelling for different countries, the earlier language wins. */
const LANGUAGES = "en es fr de pt it nl pl sv da nb fi cs hu ro tr id vi el ru uk ar he zh ja ko th".split(" ");

/** Everyday names that the ISO lists lack. */
const INFORMAL_NAMES: Record<string, string[]> = {
  BN: ["Brunei"],
  CD: ["DR Congo", "DRC", "Congo-Kinshasa"],
  CG: ["Congo-Brazzaville"],
  CV: ["Cabo Verde"],
  FM: ["Micronesia", "Federated States of Micronesia"],
  GB: ["Britain", "England", "Scotland", "Wales", "Northern Ireland", "Großbritannien", "Angleterre", "Inglaterra"],
  IE: ["Republic of Ireland", "Éire"],
  KR: ["Korea"],
  LA: ["Laos"],
  MD: ["Moldova"],
  MK: ["Macedonia"],
  MM: ["Burma"],
  MO: ["Macau"],
  NL: ["Holland", "Kingdom of the Netherlands"],
  SY: ["Syria"],
  SZ: ["Swaziland"],
  TL: ["East Timor"],
  US: ["EE. UU.", "EUA", "Vereinigte Staaten", "États-Unis"],
  VA: ["Vatican", "Vatican City", "Holy See"],
  VN: ["Viet Nam"],
};

/** Territories that have their own ISO code, but whose addresses are often filed under another country. */
export const TERRITORIES: Record<string, string[]> = {
  AU: ["CC", "CX", "HM", "NF"],
  CN: ["HK", "MO"],
  FI: ["AX"],
  FR: ["GP", "MQ", "GF", "RE", "YT", "PM", "BL", "MF", "NC", "PF", "WF", "TF"],
  GB: ["IM", "JE", "GG"],
  NL: ["AW", "BQ", "CW", "SX"],
  NO: ["BV", "SJ"],
  US: ["PR", "VI", "GU", "AS", "MP", "UM"],
};

/** Returns the country that a territory belongs to. */
export function parentCountry(code: string): string | undefined {
  return Object.keys(TERRITORIES).find((parent) => TERRITORIES[parent]?.includes(code));
}

/** A territory and its parent count as one country. */
export function isSameCountry(a: string, b: string): boolean {
  return a === b || parentCountry(a) === b || parentCountry(b) === a;
}

let alpha3ByCode: Map<string, string> | undefined;
let codeByAlpha3: Map<string, string> | undefined;
let codeByName: Map<string, string> | undefined;
const shortNames = new Map<string, string>();
let englishNames: Intl.DisplayNames | undefined;

function codes(): Map<string, string> {
  alpha3ByCode ??= new Map(require("i18n-iso-countries/codes.json") as [string, string][]);
  return alpha3ByCode;
}

function nameKey(name: string): string {
  return name
    .normalize("NFD")
    .toLowerCase()
    .replace(/^the |[^\p{L}\p{N}]/gu, "");
}

/** Yields every known name with its alpha-2 code, the most trusted names first. */
export function* countryNames(): Generator<[name: string, code: string]> {
  for (const language of LANGUAGES) {
    const names: Record<string, string | string[]> = require(`i18n-iso-countries/langs/${language}.json`).countries;
    const informal = language === "en" ? INFORMAL_NAMES : {};
    for (const [code, spellings] of Object.entries(names)) {
      for (const name of [spellings, informal[code] ?? []].flat()) yield [name, code];
    }
  }
}

function indexNames(): Map<string, string> {
  const index = new Map([...codes()].map(([code, long]) => [nameKey(long), code]));
  for (const [name, code] of countryNames()) {
    const key = nameKey(name);
    if (!index.has(key)) index.set(key, code);
  }
  return index;
}

/** Converts an alpha-2 code, an alpha-3 code or a name to the upper-case alpha-2 code. */
export function countryCode(text: string): string | undefined {
  const upper = text.trim().toUpperCase();
  if (codes().has(upper)) return upper;
  codeByAlpha3 ??= new Map([...codes()].map(([code, long]) => [long, code]));
  if (codeByAlpha3.has(upper)) return codeByAlpha3.get(upper);
  codeByName ??= indexNames();
  return codeByName.get(nameKey(text));
}

export function alpha3(code: string): string | undefined {
  return codes().get(code.toUpperCase());
}

/** Returns the short English name, or the code itself if it is unknown. */
export function countryName(code: string): string {
  if (!alpha3(code)) return code;
  let name = shortNames.get(code);
  if (name === undefined) {
    englishNames ??= new Intl.DisplayNames("en", { type: "region" });
    name = englishNames.of(code.toUpperCase())?.replace(/ SAR China$/, "") ?? code;
    shortNames.set(code, name);
  }
  return name;
}

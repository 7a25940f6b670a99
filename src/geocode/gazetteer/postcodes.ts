// Reads what a postcode says. Only US codes have coordinates; some others narrow down the country or area.

import { type Gazetteer, NONE } from "./gazetteer.js";
import { codeKey } from "./layout.js";
import type { Mention } from "./mentions.js";
import { britishPostTown } from "./post-towns.js";
import { beside } from "./streets.js";
import type { Token } from "./tokens.js";

export interface Zip {
  id: number;
  country: number;
  code: string;
  /** Only the US writes ZIP+4. */
  hasPlusFour: boolean;
  /** Where a name follows the code, as is usual in Europe, the position of that name. */
  leads: number | undefined;
}

/** The GeoNames province for each first letter of a Canadian postcode. X is shared by two. */
const CANADIAN_PROVINCES: Record<string, string> = {
  a: "05",
  b: "07",
  c: "09",
  e: "04",
  g: "10",
  h: "10",
  j: "10",
  k: "08",
  l: "08",
  m: "08",
  n: "08",
  p: "08",
  r: "03",
  s: "11",
  t: "01",
  v: "02",
  y: "12",
};

/** The last number that could be a ZIP code. Whether the address is American is for the caller to judge. */
export function findZip(gazetteer: Gazetteer, tokens: Token[], mentions: Mention[]): Zip | undefined {
  for (let index = tokens.length - 1; index >= 0; index--) {
    const token = tokens[index];
    const match = token?.type === "number" && token.text.length > 2 && /^(\d{3,5})(-?\d{4})?$/.exec(token.text);
    if (!match) continue;
    const [, digits = "", plusFour] = match;
    const next = beside(tokens, index, 1);
    const previous = beside(tokens, index, -1);
    const isHouseNumber =
      next?.type === "word" && !previous && !mentions.some(({ start, closes }) => start === index + 1 && closes);
    if (isHouseNumber || /^(?:box|suite|st|unit|apt|no)$/.test(previous?.text ?? "")) continue;
    // Spreadsheets drop leading zeros.
    const followsArea = mentions.some(({ end, areas }) => end === index && areas.length > 0);
    if (digits.length < 5 && token.role !== "postcode" && !followsArea && tokens.length > 1) continue;
    const code = digits.padStart(5, "0");
    const id = gazetteer.byKey(codeKey.zip(code));
    if (id === NONE) continue;
    const leads = next?.type === "word" && !followsArea ? index + 1 : undefined;
    return {
      id,
      country: gazetteer.country(id),
      code,
      hasPlusFour: digits.length === 5 && plusFour?.length === 5,
      leads,
    };
  }
  return undefined;
}

export function followsPostcode(tokens: Token[], { start }: Mention): boolean {
  return /^\d{5}$/.test(beside(tokens, start, -1)?.text ?? "");
}

export interface Zone {
  country: number;
  /** The area that the code lies in, or the town that it lies around. */
  anchor: number;
  /** The zone is a single city, so its town is a fair answer. */
  isCity: boolean;
}

/** The zone of a postcode whose shape gives its country away. */
export function findZone(gazetteer: Gazetteer, tokens: Token[]): Zone | undefined {
  const token = tokens.findLast(({ type }) => type === "british" || type === "canadian");
  if (!token) return undefined;
  if (token.type === "british") return britishPostTown(gazetteer, token.text);
  const anchor = gazetteer.byKey(codeKey.area(`CA.${CANADIAN_PROVINCES[token.text.charAt(0)]}`));
  return { country: gazetteer.countryByCode("CA"), anchor, isCity: false };
}

/** The department that the address is in, should it be French. */
export function frenchDepartment(gazetteer: Gazetteer, tokens: Token[]): number {
  const code = tokens.findLast(
    ({ type, text, role }) => type === "number" && (role === "postcode" ? /^\d{4,5}$/ : /^\d{5}$/).test(text),
  )?.text;
  return code ? gazetteer.byKey(codeKey.area(`FR..${code.padStart(5, "0").slice(0, 2)}`)) : NONE;
}

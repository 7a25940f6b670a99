// Splits an address into words, numbers and postcodes, ordered from the street to the country.

import type { Address, AddressRole } from "../place.js";
import { fold, shortForm } from "./normalize.js";

export interface Token {
  text: string;
  /** `british` and `canadian` are postcodes, recognised by their pattern. */
  type: "word" | "number" | "british" | "canadian";
  /** The number of the token's segment. Each separator, such as a comma, and each cell starts a new one. */
  segment: number;
  /** The role of the token's cell, if its header gave one. */
  role: AddressRole | undefined;
  /** The token's segment starts with a bracket or a slash. */
  isParenthetical: boolean;
  /** A hyphen joins this word to the word before it. */
  followsHyphen: boolean;
}

/** Only the end of a longer cell is read, because that is where the town would be. */
const MAX_CHARACTERS = 400;
const SEPARATOR = /[,;\n\r\t|()/、،]|\s[-–]\s/u;
const BRITISH = /[a-z]{1,2}\d[a-z\d]? *\d[abd-hjlnp-uw-z]{2}\b/;
const CANADIAN = /[abceghj-nprstvxy]\d[a-z][ -]?\d[a-z]\d\b/;
const NUMBER = /(?:[a-z]{1,2}-?(?=\d{4})|[a-z]*)\d[a-z\d]*(?:-\d+)*/;
const INITIALS = /(?:[a-z]\.)+[a-z]\b/;
const WORD = /[\p{L}\p{M}]+/u;
const TOKEN = new RegExp(
  [SEPARATOR, BRITISH, CANADIAN, NUMBER, INITIALS, WORD].map(({ source }) => `(${source})`).join("|"),
  "gu",
);
export const EAST_ASIAN = /[\u4e00-\u9fff\uac00-\ud7a3]/;
/** Chinese, Japanese and Korean addresses have no commas; a suffix closes each province, city and ward. */
const DIVISION = /[\u4e00-\u9fff]{2,}?[都道府県縣县省市区區]|[\uac00-\ud7a3]+[도시군구읍면](?= )/g;

/** Returns the pieces of `text` that do not come from a cell with a known role. */
function otherCells({ text, parts }: Address): string {
  const cells = Object.values(parts);
  if (cells.length === 0) return text;
  const known = cells.join(" ");
  return text
    .split(",")
    .filter((piece) => !piece.split(" ").every((word) => known.includes(word)))
    .join(",");
}

/** `skipStreet` leaves out the street and the cells without a role. */
export function tokenize(address: Address, skipStreet: boolean): Token[] {
  const tokens: Token[] = [];
  let segment = 0;
  const addCell = (cell: string | undefined, role?: AddressRole): void => {
    if (!cell) return;
    const folded = fold(cell.slice(-MAX_CHARACTERS));
    const text = EAST_ASIAN.test(folded) ? folded.replace(DIVISION, "$&,") : folded;
    let isParenthetical = false;
    let wordEnd = Number.NaN;
    for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
      const { 0: whole, 1: separator, 2: british, 3: canadian, 4: number, 6: word } = match;
      if (separator) {
        segment++;
        isParenthetical = separator === "(" || separator === "/";
        continue;
      }
      const type = british ? "british" : canadian ? "canadian" : number ? "number" : "word";
      const followsHyphen = word !== undefined && match.index === wordEnd + 1 && text[wordEnd] === "-";
      if (word) wordEnd = TOKEN.lastIndex;
      const plain = word ? shortForm(word) : whole.replaceAll(".", "");
      tokens.push({ text: plain, type, role, segment, isParenthetical, followsHyphen });
    }
    segment++;
  };
  const { number, street, suburb, city } = address.parts;
  if (!skipStreet) {
    addCell(number && street ? `${number} ${street}` : street, "street");
    addCell(otherCells(address));
  }
  addCell(suburb, city ? "suburb" : "city");
  for (const role of ["city", "county", "state", "postcode", "country"] as const) addCell(address.parts[role], role);
  return tokens;
}

/** Returns the index key for a range of tokens. */
export function joinTokens(tokens: Token[], start = 0, end = tokens.length): string {
  let key = "";
  for (let index = start; index < end; index++) key += tokens[index]?.text ?? "";
  return key;
}

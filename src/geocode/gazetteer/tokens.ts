// Cuts an address into words, numbers and postcodes, in the order of a Western envelope.

import type { Address, AddressRole } from "../place.js";
import { fold, shortForm } from "./words.js";

export interface Token {
  text: string;
  /** `british` and `canadian` are postcodes, known by their shape. */
  type: "word" | "number" | "british" | "canadian";
  /** Counts the stretches between commas and cells. */
  segment: number;
  /** The header of the cell, where that told its role. */
  role: AddressRole | undefined;
  /** Its segment opens with a bracket or a slash. */
  isAside: boolean;
}

/** Longer text is no address, and its end is where the town would be. */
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
const HAN = /[\u4e00-\u9fff]/;
/** Chinese and Japanese addresses have no spaces; a suffix closes each province, city and ward. */
const HAN_DIVISION = /[\u4e00-\u9fff]{2,}?[都道府県省市区區]/g;

class TokenList {
  readonly tokens: Token[] = [];
  #segment = 0;
  #isAside = false;

  add(cell: string | undefined, role?: AddressRole): void {
    if (!cell) return;
    const folded = fold(cell.slice(-MAX_CHARACTERS));
    const text = HAN.test(folded) ? folded.replace(HAN_DIVISION, "$&,") : folded;
    for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
      if (match[1]) this.#endSegment(match[1]);
      else if (match[6]) this.#push(shortForm(match[0]), "word", role);
      else if (match[5]) this.#push(match[0].replaceAll(".", ""), "word", role);
      else this.#push(match[0], match[2] ? "british" : match[3] ? "canadian" : "number", role);
    }
    this.#endSegment(",");
  }

  #endSegment(separator: string): void {
    this.#segment++;
    this.#isAside = separator === "(" || separator === "/";
  }

  #push(text: string, type: Token["type"], role: AddressRole | undefined): void {
    this.tokens.push({ text, type, role, segment: this.#segment, isAside: this.#isAside });
  }
}

/** What `text` has beyond the cells with known roles. */
function otherCells({ text, parts }: Address): string {
  const cells = Object.values(parts);
  if (cells.length === 0) return text;
  const known = cells.join(" ");
  return text
    .split(",")
    .filter((piece) => !piece.split(" ").every((word) => known.includes(word)))
    .join(",");
}

/** With `townOnly`, everything finer than the city cell is left out. */
export function tokenize(address: Address, townOnly: boolean): Token[] {
  const { number, street, city, county, state, postcode, country } = address.parts;
  const list = new TokenList();
  if (!townOnly) {
    list.add(number && street ? `${number} ${street}` : street, "street");
    list.add(otherCells(address));
  }
  list.add(city, "city");
  list.add(county, "county");
  list.add(state, "state");
  list.add(postcode, "postcode");
  list.add(country, "country");
  return list.tokens;
}

/** The key that a run of tokens is looked up under. */
export function joinTokens(tokens: Token[], start = 0, end = tokens.length): string {
  let key = "";
  for (let index = start; index < end; index++) key += tokens[index]?.text ?? "";
  return key;
}

// Finds the postcode in a line of words, and tells whether an area may have it.
import type { Area } from "./area.js";
import { postcodeKey } from "./format.js";
import { type Line, type Span, textOf, type Word } from "./line.js";
import { UNIT_WORD } from "./readings.js";
import { isFarZip } from "./surroundings.js";

export interface Postcode extends Span {
  /** The whole code, and then its first part, which some lists stop at. */
  keys: string[];
}

const MAX_WORDS_FROM_END = 14;
/** In a longer line, a number at the start is the house's. */
const MAX_WORDS_WITHOUT_STREET = 4;
const POSTCODE_PAIR =
  /^(\d{4} [a-z]{2}|[a-z]{1,2}\d[a-z\d]? \d[a-z]{2}|[a-z]\d[a-z] \d[a-z]\d|\d{3} \d\d|\d{2,5}-\d{3,4}|[a-z]\d[\dw] [a-z\d]{4})$/;
const POSTCODE =
  /^(?:[a-z]{1,2}(?=\d{4}))?(\d{4,9}|\d{4}[a-z]{2}|[a-z]{1,2}\d[a-z\d]?\d[a-z]{2}|[a-z]\d[a-z]\d[a-z]\d)$/;

export function findPostcode({ words, localityAt }: Line): Postcode | undefined {
  for (let end = words.length; end > Math.max(0, words.length - MAX_WORDS_FROM_END); end--) {
    const [last, before] = [words[end - 1] as Word, words[end - 2]];
    const pair = before && !last.startsPart ? `${before.text}${last.gap === "-" ? "-" : " "}${last.text}` : "";
    // In `Suite 100 05156` and `1200 Elm St`, the first number is no part of a postcode.
    const isPair = POSTCODE_PAIR.test(pair) && !(end === 2 && words.length > 2 && /^\d{4} /.test(pair));
    const code = isPair ? pair : POSTCODE.exec(last.text)?.[1];
    const start = isPair ? end - 2 : end - 1;
    const isOfUnit =
      start > 0 &&
      !words[start]?.startsPart &&
      (UNIT_WORD.test(words[start - 1]?.text ?? "") || words[start]?.gap === "#");
    if (code === undefined || isOfUnit) continue;
    const isInCell = localityAt !== undefined && start >= localityAt;
    if (start === 0 && !isInCell && words.length > MAX_WORDS_WITHOUT_STREET) return undefined;
    const first = isPair
      ? before?.text
      : /^(\d{5})\d{4}$|^(\d{4})[a-z]{2}$|^([a-z].*)\d[a-z][a-z\d]$/.exec(code)?.slice(1).join("");
    return { start, end, keys: [code, first ?? []].flat().map(postcodeKey) };
  }
  return undefined;
}

/** Whether a code that the index lacks stands where a postcode does. It may be a house's number, or the year in a street's name. */
export function isBesideTown({ words, localityAt = words.length }: Line, code: Postcode, town: Span): boolean {
  if (code.start >= Math.min(localityAt, town.end) || (code.end === town.start && words[code.start]?.startsPart))
    return true;
  if (code.end !== town.start || words[town.start]?.startsPart) return false;
  return textOf(words, code).length > 4 || words.slice(0, code.start).some(({ text }) => /^\d/.test(text));
}

/** Namesakes in one country differ in the first digits of their postcodes. A firm's own code, or a wrong one, does not. */
export function mayHavePostcode(area: Area, postcode: Postcode | undefined): boolean {
  const asked = postcode?.keys[0]?.slice(2);
  if (asked === undefined) return true;
  if (area.postcode === "") return !isFarZip(asked, area);
  const own = area.plainPostcode;
  return (own[0] === asked[0] && own[1] === asked[1]) || own.startsWith(asked.padStart(own.length, "0").slice(0, 2));
}

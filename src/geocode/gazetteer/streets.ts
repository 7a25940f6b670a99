// Recognises street names, so that they are not mistaken for towns.

import type { Token } from "./tokens.js";
import {
  COMPASS_POINTS,
  COMPOUND_STREET,
  ENGLISH_STREET_SUFFIXES,
  PARTICLES,
  SAINTS,
  STOP_WORDS,
  STREET_PREFIXES,
  STREET_SUFFIXES,
  TOWN_PREFIXES,
} from "./vocabulary.js";

/** A range of tokens. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** Returns the token at `offset` from `index`, if both are in the same segment. */
export function beside(tokens: Token[], index: number, offset: number): Token | undefined {
  // V8 is slow to read a negative index.
  const token = index + offset < 0 ? undefined : tokens[index + offset];
  return token?.segment === tokens[index]?.segment ? token : undefined;
}

export function textBeside(tokens: Token[], index: number, offset: number): string {
  return beside(tokens, index, offset)?.text ?? "";
}

export function isStreetWord({ text }: Token): boolean {
  return STREET_SUFFIXES.has(text) || STREET_PREFIXES.has(text) || COMPOUND_STREET.test(text);
}

function followsStreetPrefix(tokens: Token[], start: number): boolean {
  let offset = SAINTS.has(textBeside(tokens, start, -1)) ? -2 : -1;
  while (PARTICLES.has(textBeside(tokens, start, offset))) offset--;
  const word = textBeside(tokens, start, offset);
  if (!STREET_PREFIXES.has(word)) return false;
  // In "5 Park Avenue Boston" and "5th Avenue Boston" the word is the suffix of the name before it.
  const before = beside(tokens, start, offset - 1);
  const isSuffix = offset === -1 && before !== undefined && !/^(?:\d+[a-z]?|bis)$/.test(before.text);
  return !(isSuffix && STREET_SUFFIXES.has(word));
}

/** This holds in "12 Washington", but not in "75001 Paris" or "Hauptstraße 12 Berlin". */
function followsHouseNumber(tokens: Token[], start: number): boolean {
  const offset = COMPASS_POINTS.has(textBeside(tokens, start, -1)) ? -2 : -1;
  if (!/^\d{1,3}[a-z]?$/.test(textBeside(tokens, start, offset))) return false;
  return !beside(tokens, start, offset - 1) && !tokens.slice(0, start).some(isStreetWord);
}

/** This holds for "Van" in "18438 Van Dyke St". */
function opensStreetName(tokens: Token[], { start, end }: Span): boolean {
  if (beside(tokens, start, -1)?.type !== "number" || beside(tokens, start, -2)) return false;
  const suffix = textBeside(tokens, end - 1, 2);
  // In "75001 Paris St Honoré" the word means "Saint".
  const isDoubtful = suffix === "ct" || (suffix === "st" && beside(tokens, end - 1, 3)?.type === "word");
  return ENGLISH_STREET_SUFFIXES.has(suffix) && !isDoubtful;
}

/** Tests whether only a postcode or "USA" comes after this position. */
function endsAddress(tokens: Token[], index: number): boolean {
  return tokens.slice(index + 1).every(({ type, text }) => type !== "word" || /^(?:usa?|united|states)$/.test(text));
}

export function isInStreetName(tokens: Token[], { start, end }: Span): boolean {
  const role = tokens[start]?.role;
  if (role !== undefined && role !== "street") return false;
  const next = textBeside(tokens, end - 1, 1);
  // "Hartford CT" ends in a state, not in a court.
  if (STREET_SUFFIXES.has(next) && !(next === "ct" && endsAddress(tokens, end))) return true;
  return (
    followsStreetPrefix(tokens, start) || followsHouseNumber(tokens, start) || opensStreetName(tokens, { start, end })
  );
}

/** Tests whether a comma, a number or the end of a street name comes before this position. */
export function isClearStart(tokens: Token[], start: number): boolean {
  const previous = beside(tokens, start, -1);
  if (previous?.type !== "word") return true;
  if (STOP_WORDS.has(previous.text) || TOWN_PREFIXES.has(previous.text)) return isClearStart(tokens, start - 1);
  if (COMPASS_POINTS.has(previous.text))
    return beside(tokens, start, -2) !== undefined && isClearStart(tokens, start - 1);
  if (COMPOUND_STREET.test(previous.text)) return true;
  // At the start of a segment, "St" means "Saint".
  return STREET_SUFFIXES.has(previous.text) && beside(tokens, start, -2) !== undefined;
}

// Tells where a street's name ends, so that it is not taken for a town's.

import type { Token } from "./tokens.js";
import { COMPASS_POINTS, COMPOUND_STREET, FILLERS, PARTICLES, STREET_ENDINGS, STREET_OPENINGS } from "./vocabulary.js";

/** Token positions; `end` is one past the last. */
export interface Span {
  start: number;
  end: number;
}

/** The token `offset` places from `index`, if no comma comes between them. */
export function beside(tokens: Token[], index: number, offset: number): Token | undefined {
  // Reading before the start of an array is slow.
  const token = index + offset < 0 ? undefined : tokens[index + offset];
  return token?.segment === tokens[index]?.segment ? token : undefined;
}

export function isStreetWord({ text }: Token): boolean {
  return STREET_ENDINGS.has(text) || STREET_OPENINGS.has(text) || COMPOUND_STREET.test(text);
}

function followsStreetOpening(tokens: Token[], start: number): boolean {
  let offset = -1;
  while (PARTICLES.has(beside(tokens, start, offset)?.text ?? "")) offset--;
  const word = beside(tokens, start, offset)?.text ?? "";
  if (!STREET_OPENINGS.has(word)) return false;
  // In "5 Park Avenue Boston" and "5th Avenue Boston" the word closes the name before it.
  const before = beside(tokens, start, offset - 1);
  const closesName = offset === -1 && before !== undefined && !/^(?:\d+[a-z]?|bis)$/.test(before.text);
  return !(closesName && STREET_ENDINGS.has(word));
}

/** "12 Washington", but not "75001 Paris" nor "Hauptstraße 12 Berlin". */
function followsHouseNumber(tokens: Token[], start: number): boolean {
  const offset = COMPASS_POINTS.has(beside(tokens, start, -1)?.text ?? "") ? -2 : -1;
  if (!/^\d{1,3}[a-z]?$/.test(beside(tokens, start, offset)?.text ?? "")) return false;
  return !beside(tokens, start, offset - 1) && !tokens.slice(0, start).some(isStreetWord);
}

/** Whether only a postcode or "USA" comes after this position. */
function endsAddress(tokens: Token[], index: number): boolean {
  return tokens.slice(index + 1).every(({ type, text }) => type !== "word" || /^(?:usa?|united|states)$/.test(text));
}

export function isInStreetName(tokens: Token[], { start, end }: Span): boolean {
  const role = tokens[start]?.role;
  if (role !== undefined && role !== "street") return false;
  const next = beside(tokens, end - 1, 1)?.text ?? "";
  // "Hartford CT" ends in a state, not in a court.
  if (STREET_ENDINGS.has(next) && !(next === "ct" && endsAddress(tokens, end))) return true;
  return followsStreetOpening(tokens, start) || followsHouseNumber(tokens, start);
}

/** Whether a comma, a number or the end of a street comes before this position. */
export function opensName(tokens: Token[], start: number): boolean {
  const previous = beside(tokens, start, -1);
  if (previous?.type !== "word") return true;
  if (FILLERS.has(previous.text)) return opensName(tokens, start - 1);
  if (COMPASS_POINTS.has(previous.text)) return beside(tokens, start, -2) !== undefined && opensName(tokens, start - 1);
  if (COMPOUND_STREET.test(previous.text)) return true;
  // A leading "St" is a saint.
  return STREET_ENDINGS.has(previous.text) && beside(tokens, start, -2) !== undefined;
}

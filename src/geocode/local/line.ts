// An address as a line of words, with its town, state, postcode and country at the end.
import type { Address } from "../place.js";
import { plainText, streetWord } from "./street-key.js";
import { STREET_TYPES } from "./street-words.js";

export interface Word {
  /** In lower case and without accents. */
  text: string;
  /** As in a street's key. */
  short: string;
  /** What stands before it, without spaces: "", "-", "/", "#" or "." */
  gap: string;
  /** It is the first word, or a comma stands before it. */
  startsPart: boolean;
}

export interface Line {
  words: Word[];
  /** Where the cells begin whose headers show that they are no part of the street. */
  localityAt: number | undefined;
  hasTownCell: boolean;
}

export interface Span {
  start: number;
  /** Exclusive. */
  end: number;
}

/** A number that is run together with a long word is a word of its own: `Hauptstraße5`, `12rue`. */
const WORD = /[\p{L}\p{M}]{4,}(?=\d)|\d+(?=\p{L}{3})(?!ere|eme)|[\p{L}\p{M}\p{N}]+/gu;
const SEPARATOR = /[,;()\n|]| - /;
const MAX_WORDS = 60;

function wordsOf(text: string): Word[] {
  const plain = plainText(text);
  const words: Word[] = [];
  let from = 0;
  for (const { 0: word, index } of plain.matchAll(WORD)) {
    const gap = plain.slice(from, index);
    words.push({ text: word, short: streetWord(word), gap: gap.trim(), startsPart: from === 0 || SEPARATOR.test(gap) });
    from = index + word.length;
  }
  return words.slice(-MAX_WORDS);
}

export function lineOf({ text, parts: { city, county, state, postcode, country } }: Address): Line {
  let street = text;
  for (const cell of [country, postcode, state, county, city]) {
    const at = cell ? street.lastIndexOf(cell) : -1;
    if (cell && at >= 0) street = street.slice(0, at) + street.slice(at + cell.length);
  }
  const words = wordsOf(street);
  const locality = wordsOf([city, postcode, state, country].join());
  return {
    words: [...words, ...locality],
    localityAt: locality.length > 0 ? words.length : undefined,
    hasTownCell: city !== undefined,
  };
}

/** For `Essen, Hauptstraße 5`: the line with its first part moved to the end. */
export function withFirstPartLast({ words, hasTownCell }: Line): Line | undefined {
  const second = words.findIndex(({ startsPart }, at) => at > 0 && startsPart);
  const isStreet = /^\d/.test(words[0]?.text ?? "") && STREET_TYPES.has(words[second - 1]?.short ?? "");
  if (hasTownCell || second < 0 || isStreet) return undefined;
  return {
    words: [...words.slice(second), ...words.slice(0, second)],
    localityAt: words.length - second,
    hasTownCell: true,
  };
}

export function textOf(words: Word[], { start, end }: Span): string {
  return words
    .slice(start, end)
    .map(({ text }) => text)
    .join(" ");
}

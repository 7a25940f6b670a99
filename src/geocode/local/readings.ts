// The ways to read the words before a town as a street and a house number. Units, floors and names are set aside.
import { COMPASS_POINTS } from "../gazetteer/vocabulary.js";
import type { Span, Word } from "./line.js";
import { significant } from "./street-key.js";
import { LEADING, STREET_TYPES } from "./street-words.js";

export interface HouseNumber {
  number: number;
  /** `a`, `bis` or `1/2`. */
  suffix: string;
  /** 54 in `52-54`. */
  last?: number;
  /** The suffix may be the street's compass word, as in `258 N Main St`, so only a house of just that label will do. */
  mustBeExact?: boolean;
}

export interface Reading {
  /** The words of the street's key. */
  street: string[];
  house?: HouseNumber;
  /** The words that the street and the number take up. */
  span: Span;
}

export const UNIT_WORD =
  /^(apt|apartment|appt|app|suite|ste|unit|flat|floor|fl|flr|room|rm|bldg|building|lot|box|po|pmb|dept|rear|bat|batiment|etage|esc|escalier|bp|cs|porte|whg|wohnung|og|eg|haus|gebaude|piso|planta|local|puerta|bajo|dpto|depto|int|interno|scala|piano|andar|sala|loja|apto|bloco|bus|lgh|leil|sal|krs|kerros|as)$/;
const NUMBER = /^(\d{1,6})(\p{L}|bis|ter)?$/u;
const SUFFIX = /^(\p{L}|bis|ter|quater)$/u;
const NUMBER_SIGN = /^(n|no|nr|num|numero|nummer)$/;
const ONE_AS_A_WORD = new Map(
  "one two three four five six seven eight nine ten".split(" ").map((word, at) => [word, at + 1]),
);

const isUnit = ({ text, gap }: Word): boolean => UNIT_WORD.test(text) || gap === "#";

/** The house number at this word, each with the index after it. A letter may be its suffix, or the street's first word. */
function numbersAt(words: Word[], at: number): { house: HouseNumber; end: number }[] {
  const { text, startsPart } = words[at] as Word;
  const [, digits = startsPart ? ONE_AS_A_WORD.get(text) : undefined, joined = ""] = NUMBER.exec(text) ?? [];
  if (digits === undefined) return [];
  const house: HouseNumber = { number: Number(digits), suffix: joined };
  let end = at + 1;
  if (words[end]?.text === "1" && words[end + 1]?.text === "2" && words[end + 1]?.gap === "/")
    return [{ house: { ...house, suffix: "1/2" }, end: end + 2 }];
  for (let next = words[end]; next && /^[-–/+&]$/.test(next.gap) && NUMBER.test(next.text); next = words[++end])
    house.last = Number.parseInt(next.text, 10);
  const next = words[end];
  const hasSuffix = next && !next.startsPart && SUFFIX.test(next.text);
  return hasSuffix
    ? [
        { house, end },
        { house: { ...house, suffix: house.suffix || next.text }, end: end + 1 },
      ]
    : [{ house, end }];
}

/** Where a name that begins here may end, the longest first. It may not stop short of a word that could belong to it. */
function endsFrom(words: Word[], start: number): number[] {
  const ends: number[] = [];
  for (let end = start + 1; end <= words.length; end++) {
    const next = words[end];
    if (!next || next.startsPart) return [end, ...ends];
    // A road's number or a compass word may follow the type, as in `Route 100 N`.
    const typeAt = words.findLastIndex(({ short }, at) => at < end && !COMPASS_POINTS.has(short) && !/^\d/.test(short));
    const isRoad =
      /^\d/.test(words[typeAt + 1]?.text ?? "") &&
      typeAt + 1 < end &&
      /^(rte|hwy|[a-z]{2})$/.test(words[typeAt]?.short ?? "");
    const isTyped =
      typeAt > start && STREET_TYPES.has(words[typeAt]?.short ?? "") && !LEADING.has(words[start]?.short ?? "");
    const hasEnded = isTyped || (isRoad && typeAt >= start);
    // In `Holland Rd East Dover` the compass word may begin the village's name.
    const beginsName =
      /^\p{L}{3}/u.test(words[end + 1]?.text ?? "") && !words[end + 1]?.startsPart && !isUnit(words[end + 1] as Word);
    const goesOn =
      (COMPASS_POINTS.has(next.short) && !beginsName) ||
      (STREET_TYPES.has(next.short) && !(next.short === "st" && beginsName));
    if (isUnit(next) || (hasEnded && !goesOn) || (end > start + 1 && /^\d/.test(next.text))) ends.unshift(end);
  }
  return ends;
}

/** Where a name that ends here may begin: at the start of its part, or after a number. */
function startsBefore(words: Word[], end: number): number[] {
  const starts: number[] = [];
  for (let start = end - 1; start >= 0; start--) {
    const { startsPart, short } = words[start] as Word;
    if (startsPart) return [start, ...starts];
    const isTypeFirst = LEADING.has(short) && start < end - 1 && (words[start] as Word).text.length > 2;
    if (isTypeFirst || /^\d/.test(words[start - 1]?.text ?? "")) starts.unshift(start);
  }
  return starts;
}

/** The likeliest first. Those without a number come last. */
export function readingsOf(words: Word[]): Reading[] {
  const readings: Reading[] = [];
  const add = (start: number, end: number, span: Span, house?: HouseNumber): void => {
    const street = significant(words.slice(start, end).map(({ short }) => short));
    if (street.some((word) => /\D/.test(word)))
      readings.push({ street, house: house?.number ? house : undefined, span });
  };
  for (let at = 0; at < words.length; at++) {
    const [word, before] = [words[at] as Word, words[at - 1]];
    const isOfUnit = before && !word.startsPart && UNIT_WORD.test(before.text);
    const numbers = isOfUnit ? [] : numbersAt(words, at);
    for (const { house, end } of numbers) {
      // In `3/12 Fern St`, 3 is the flat.
      const isFlat = words[at + 1]?.gap === "/" && house.last !== undefined && !LEADING.has(words[end]?.short ?? "");
      const mustBeExact = end > at + 1 && COMPASS_POINTS.has(words[end - 1]?.text ?? "");
      const own = isFlat
        ? { number: Number.parseInt(words[at + 1]?.text ?? "", 10), suffix: "" }
        : { ...house, mustBeExact };
      if (end < words.length) for (const last of endsFrom(words, end)) add(end, last, { start: at, end: last }, own);
    }
    const fullest = numbers.at(-1);
    if (!fullest) continue;
    for (const end of before && NUMBER_SIGN.test(before.text) ? [at - 1, at] : [at])
      for (const start of startsBefore(words, end)) add(start, end, { start, end: fullest.end }, fullest.house);
    at = (numbers[0]?.end ?? at + 1) - 1;
  }
  for (const [start, { startsPart }] of words.entries()) {
    const [end] = startsPart ? endsFrom(words, start) : [];
    if (end !== undefined) add(start, end, { start, end });
  }
  return readings;
}

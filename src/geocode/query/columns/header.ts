// Reads a header: which parts of an address it may name, and which group of columns it belongs to.
import { fold } from "../../gazetteer/normalize.js";
import { CODE, DOUBTFUL, FILLER, type Kind, OTHER_MEANING, TERMS } from "./terms.js";

export interface Meaning {
  kind: Kind;
  /** Otherwise the column's values must bear it out. */
  isSure: boolean;
  /** The rest of the header: `billing` in `billing_city`. */
  group: string;
  /** 2 in `address_2`. */
  line: number;
}

interface Term {
  kind: Kind;
  isSure: boolean;
}

/** A term, and the words from `start` until before `end` that it was found in. */
interface Match extends Term {
  start: number;
  end: number;
  /** The other letters of a run-together word: `l` in `LCITY`. */
  remainder?: string;
}

const MAX_HEADER_CHARACTERS = 80;
const MAX_TERM_WORDS = 4;
const MAX_GROUP_WORDS = 2;
const MAX_LINE = 6;
const ORDINALS = ["first", "second", "third"];
const ORDINAL_LINE = /(first|second|third)[ _]line(.*)/i;
const KINDS = Object.keys(TERMS);
/** These scripts have no spaces, so a term within a word is as good as a word. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Thai}]/u;
/** Other terms of three letters are too often within a word by chance. */
const SHORT_STEM = /zip|plz|(?<![hps])ort$|adr|add|^str|str$|cep$|num$|dir$/;
/** Beside other words these mean something else, as in `market_cap`. */
const SURE_ONLY_ALONE = /^(cap|cp|via|land|str|prov|road|postal|uf|n)$/;

export const isStreetKind = (kind: Kind | undefined): boolean =>
  kind === "whole" || kind === "street" || kind === "address";

let index: Map<string, Term[]> | undefined;

function termsFor(text: string): Term[] {
  if (!index) {
    index = new Map();
    for (const [kind, lists] of Object.entries(TERMS)) {
      for (const [strength, list] of Object.entries(lists)) {
        for (const term of fold(list).split(/\s+/))
          index.set(term, [...(index.get(term) ?? []), { kind: kind as Kind, isSure: strength === "sure" }]);
      }
    }
  }
  return index.get(text) ?? [];
}

export function headerWords(header: string): string[] {
  if (header.length > MAX_HEADER_CHARACTERS) return [];
  const spaced = header
    .replace(ORDINAL_LINE, (_, ordinal, rest) => `${rest} line ${ORDINALS.indexOf(ordinal.toLowerCase()) + 1}`)
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .replace(/[#№]/g, " no ");
  return fold(spaced).match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
}

/** The longest term that begins at this word. Fillers may stand within it, as in `numéro de la voie`. */
function wholeWordsAt(words: string[], start: number): Match[] {
  for (let end = Math.min(words.length, start + MAX_TERM_WORDS); end > start; end--) {
    const span = words.slice(start, end);
    const tight = span.filter((word, at) => at === 0 || at === span.length - 1 || !FILLER.test(word));
    const text = [span.join(""), tight.join("")].find((joined) => termsFor(joined).length > 0);
    if (text === undefined) continue;
    const hasCompany = SURE_ONLY_ALONE.test(text) && words.some((word) => word !== text && !FILLER.test(word));
    return termsFor(text).map(({ kind, isSure }) => ({ kind, isSure: isSure && !hasCompany, start, end }));
  }
  return [];
}

/** The longest term within a run-together word. */
function withinWord(word: string, start: number): Match[] {
  const isUnspaced = UNSPACED.test(word);
  for (let length = word.length - 1; length >= (isUnspaced ? 2 : 3); length--) {
    for (let from = word.length - length; from >= 0; from--) {
      const stem = word.slice(from, from + length);
      if (!isUnspaced && length === 3 && SHORT_STEM.exec(word)?.[0] !== stem) continue;
      const remainder = word.slice(0, from) + word.slice(from + length);
      const terms = termsFor(stem);
      if (terms.length > 0)
        return terms.map(({ kind, isSure }) => ({
          kind,
          isSure: isSure && isUnspaced,
          start,
          end: start + 1,
          remainder,
        }));
    }
  }
  return [];
}

function matchesIn(words: string[]): Match[] {
  const matches: Match[] = [];
  for (let start = 0; start < words.length; ) {
    const found = wholeWordsAt(words, start);
    matches.push(...(found.length > 0 ? found : withinWord(words[start] as string, start)));
    start = found[0]?.end ?? start + 1;
  }
  return matches;
}

function meaningOf(match: Match, matches: Match[], words: string[]): Meaning {
  const isWhole = ({ isSure, remainder }: Match): boolean => isSure && remainder === undefined;
  const lastStreet = matches.findLast(({ kind }) => isStreetKind(kind));
  const lineAt = isStreetKind(match.kind) ? (lastStreet?.end ?? -1) : -1;
  const line = Number(words[lineAt]) <= MAX_LINE ? Number(words[lineAt]) : undefined;
  // In `address_city` and `city_state` the other term is no group. In `location_city` it is.
  const isTerm = (other: Match): boolean => isWhole(other) || (isStreetKind(other.kind) && !other.remainder);
  const rest = words.flatMap((word, at) => {
    const covers = ({ start, end }: Match): boolean => at >= start && at < end;
    if (covers(match)) return match.remainder ?? [];
    return (at === lineAt && line !== undefined) || matches.some((one) => covers(one) && isTerm(one)) ? [] : word;
  });
  const own = rest.filter((word) => !FILLER.test(word) && word !== "1");
  const takesCode = match.kind === "state" || match.kind === "country" || match.kind === "postcode";
  const group = own.filter((word) => !(takesCode && word === "code"));
  const isPlain = group.length <= MAX_GROUP_WORDS && !group.some((word) => DOUBTFUL.test(word));
  // `street_nbr` is a house number wherever it stands.
  const isOfStreet = match.kind === "bareNumber" && lastStreet !== undefined;
  return {
    kind: isOfStreet ? "number" : match.kind === "addition" ? "address" : match.kind,
    isSure: match.isSure && isPlain && !isOfStreet,
    group: group.filter((word) => !CODE.test(word)).join(" "),
    line: match.kind === "addition" ? 2 : Math.max(1, line ?? 1),
  };
}

/** The header's possible meanings, the likeliest first. */
export function meaningsOf(header: string): Meaning[] {
  const words = headerWords(header);
  if (words.some((word) => OTHER_MEANING.test(word))) return [];
  const matches = matchesIn(words);
  const rank = ({ kind, remainder }: Match): number => KINDS.indexOf(kind) + (remainder ? KINDS.length : 0);
  return matches.toSorted((a, b) => rank(a) - rank(b)).map((match) => meaningOf(match, matches, words));
}

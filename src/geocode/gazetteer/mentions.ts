// Finds mentions, which are sequences of words that match the name of some place.

import { type Gazetteer, NONE } from "./gazetteer.js";
import { featureOf, KeyHash, NAME_TYPE, nameTypeOf } from "./index-file.js";
import { beside, isClearStart, isInStreetName, type Span, textBeside } from "./streets.js";
import { joinTokens, type Token } from "./tokens.js";
import {
  COUNTY_WORDS,
  PLACEHOLDERS,
  STOP_WORDS,
  STREET_PREFIXES,
  STREET_SUFFIXES,
  TOWN_PREFIXES,
} from "./vocabulary.js";

export interface Mention extends Span {
  /** The postings of the towns that it may mean, the largest first. */
  towns: number[];
  /** The ids of the countries, states and counties that it may mean, in that order. */
  areas: number[];
  /** It matches only as an abbreviation. That is weak evidence, because many ordinary words do too. */
  isCode: boolean;
  /** Something, such as a comma or a number, marks where the name starts or ends. */
  hasClearStart: boolean;
  hasClearEnd: boolean;
  /** It is part of a longer name, as "York" is of "New York". */
  isNested: boolean;
}

export interface SearchInput {
  gazetteer: Gazetteer;
  tokens: Token[];
  /** The country that the address is known to be in, or `NONE`. Only that country is searched. */
  knownCountry: number;
}

export const MAX_NAME_WORDS = 7;

export function isDelimited(mention: Mention): boolean {
  return mention.hasClearStart && mention.hasClearEnd;
}

/** Tests for the "SH" of "9471 SH Zuidlaren". In "Albany 6330 WA" the letters are an Australian state. */
export function isPostcodeLetters(tokens: Token[], index: number): boolean {
  if (index < 1) return false;
  const { text, role } = tokens[index] as Token;
  if (text.length !== 2 || !/^[1-9]\d{3}$/.test(textBeside(tokens, index, -1))) return false;
  return role === "postcode" || beside(tokens, index, 1) !== undefined || !/^(?:wa|sa|nt|au|nz)$/.test(text);
}

/** Tests whether a word on its own has another job in the address than to name a town. */
function isNoTown(tokens: Token[], index: number): boolean {
  const token = tokens[index] as Token;
  if (token.role === "postcode") return token.text.length <= 3;
  if (TOWN_PREFIXES.has(token.text)) return beside(tokens, index, 1)?.type === "word";
  // Street and Hall are towns, but only where they stand alone.
  return (
    (STREET_SUFFIXES.has(token.text) || STREET_PREFIXES.has(token.text)) &&
    token.role !== "city" &&
    (beside(tokens, index, -1)?.type === "word" || beside(tokens, index, 1)?.type === "word" || tokens.length === 1)
  );
}

function toMention({ gazetteer, tokens, knownCountry }: SearchInput, { start, end }: Span, postings: number[]) {
  const role = tokens[start]?.role;
  const isCounty = COUNTY_WORDS.has(textBeside(tokens, start, -1)) || tokens[end]?.text === "county";
  const mayBeTown =
    role !== "country" && !(isCounty && role !== "city") && !(end === start + 1 && isNoTown(tokens, start));
  const towns: number[] = [];
  const areas: number[] = [];
  let isCode = true;
  for (const posting of postings) {
    const id = featureOf(posting);
    const matchesCode = nameTypeOf(posting) === NAME_TYPE.code;
    const isForeign = knownCountry !== NONE && !gazetteer.belongsTo(id, knownCountry);
    // The name of a foreign country is kept, because it can rule out a town in the known country.
    if (isForeign && (matchesCode || role === "country" || gazetteer.parent(id) !== NONE)) continue;
    const kind = gazetteer.kind(id);
    if (kind === "town") {
      if (mayBeTown) towns.push(posting);
    } else if (role !== "country" || kind === "country") {
      areas.push(id);
      isCode &&= matchesCode;
    }
  }
  return { start, end, towns, areas, isCode, hasClearStart: false, hasClearEnd: false, isNested: false };
}

function findNames(input: SearchInput): Mention[] {
  const { gazetteer, tokens } = input;
  const mentions: Mention[] = [];
  for (let start = 0; start < tokens.length; start++) {
    const first = tokens[start];
    if (first?.type !== "word") continue;
    const hash = new KeyHash();

    for (let end = start + 1; end <= start + MAX_NAME_WORDS; end++) {
      const last = tokens[end - 1];
      // A name may run on into brackets: "Frankfurt (Oder)".
      if (last?.type !== "word" || (last.segment !== first.segment && !last.isParenthetical)) break;

      const postings = gazetteer.lookUp(hash.add(last.text));
      if (!postings) continue;
      const key = end === start + 1 ? first.text : joinTokens(tokens, start, end);
      // "Co" is short for County, but also for Colorado.
      if (STOP_WORDS.has(key) && key !== "co") continue;
      if (isInStreetName(tokens, { start, end }) || (end === start + 1 && isPostcodeLetters(tokens, start))) continue;
      const mention: Mention = toMention(input, { start, end }, postings);
      if (PLACEHOLDERS.has(key)) mention.towns = [];
      if (mention.towns.length + mention.areas.length > 0) mentions.push(mention);
    }
  }
  return mentions;
}

/** Works from right to left, because a state or country with a clear end also ends the name before it. */
function markEnds(tokens: Token[], mentions: Mention[]): void {
  const areaStarts: number[] = [];
  for (const mention of mentions.toReversed()) {
    const segment = tokens[mention.end - 1]?.segment;
    for (let next = mention.end; !mention.hasClearEnd; next++) {
      const token = tokens[next];
      mention.hasClearEnd = !token || token.segment !== segment || token.type !== "word" || areaStarts.includes(next);
      if (!STOP_WORDS.has(token?.text ?? "")) break;
    }
    if (mention.hasClearEnd && mention.areas.length > 0) areaStarts.push(mention.start);
  }
}

export function findMentions(input: SearchInput): Mention[] {
  const { tokens } = input;
  const mentions = findNames(input);
  markEnds(tokens, mentions);
  for (const mention of mentions) {
    mention.hasClearStart = isClearStart(tokens, mention.start) || isPostcodeLetters(tokens, mention.start - 1);
    mention.isNested = mentions.some(
      (other) => other !== mention && other.hasClearEnd && other.start <= mention.start && other.end >= mention.end,
    );
  }
  return mentions;
}

// Parses an address into tokens, place names and postcodes. Choosing a place comes later.

import type { Address } from "../place.js";
import { type Gazetteer, NONE } from "./gazetteer.js";
import { featureOf, NAME_TYPE, nameTypeOf } from "./index-file.js";
import { findMentions, MAX_NAME_WORDS, type Mention, type SearchInput } from "./mentions.js";
import { findZip, findZone, frenchDepartment, type Zip, type Zone } from "./postcodes.js";
import { beside } from "./streets.js";
import { joinTokens, type Token, tokenize } from "./tokens.js";

export interface Query extends SearchInput {
  mentions: Mention[];
  /** The mentions that act as a state, county or country. */
  qualifiers: Mention[];
  zip: Zip | undefined;
  zone: Zone | undefined;
  /** The French department that the postcode would stand for, or `NONE`. */
  department: number;
}

function countryOfCell(gazetteer: Gazetteer, tokens: Token[]): number {
  const id = gazetteer.byKey(joinTokens(tokens.filter(({ role }) => role === "country")));
  return gazetteer.kind(id) === "country" ? id : NONE;
}

/** Finds the country that ends the address, unless a state elsewhere has the same name, as Georgia does. */
function countryAtEnd(gazetteer: Gazetteer, tokens: Token[]): number {
  for (let start = Math.max(tokens.length - MAX_NAME_WORDS, 0); start < tokens.length; start++) {
    if (tokens[start]?.segment !== tokens.at(-1)?.segment) continue;
    const postings = gazetteer.lookUp(joinTokens(tokens, start));
    if (!postings) continue;
    const [first = NONE] = postings;
    const country = featureOf(first);
    if (gazetteer.kind(country) !== "country" || nameTypeOf(first) === NAME_TYPE.code) return NONE;
    const isRival = (id: number): boolean => gazetteer.kind(id) === "state" && !gazetteer.contains(country, id);
    return tokens[start]?.role === "city" || postings.map(featureOf).some(isRival) ? NONE : country;
  }
  return NONE;
}

function isQualifier(tokens: Token[], mention: Mention, mentions: Mention[]): boolean {
  const { start, areas, hasClearStart, hasClearEnd, isNested, isCode } = mention;
  if (areas.length === 0 || isNested) return false;
  // East Asian addresses start with the largest area, and often have no commas.
  if (!hasClearEnd)
    return !isCode && hasClearStart && mentions.some((next) => next.start === mention.end && next.towns.length > 0);
  // "NE" in "5 Main St NE" is a compass point, and "de" in "rue de 1830" is not a state.
  if (isCode && beside(tokens, start, -1)) {
    return mentions.some(({ end }) => end === start) || /^\d{4,5}(?:-|$)/.test(tokens[mention.end]?.text ?? "");
  }
  return true;
}

export function parseQuery(gazetteer: Gazetteer, address: Address, { skipStreet }: { skipStreet: boolean }): Query {
  const tokens = tokenize(address, skipStreet);
  const zone = findZone(gazetteer, tokens);
  const given = address.country ? gazetteer.countryByCode(address.country) : NONE;
  const knownCountry =
    countryOfCell(gazetteer, tokens) || given || countryAtEnd(gazetteer, tokens) || (zone?.country ?? NONE);
  const mentions = findMentions({ gazetteer, tokens, knownCountry });
  const mayBeFrench = knownCountry === NONE || gazetteer.countryCode(knownCountry) === "FR";
  return {
    gazetteer,
    tokens,
    mentions,
    qualifiers: mentions.filter((mention) => isQualifier(tokens, mention, mentions)),
    knownCountry,
    zip: findZip(gazetteer, tokens, mentions),
    zone: zone?.country === knownCountry ? zone : undefined,
    department: mayBeFrench ? frenchDepartment(gazetteer, tokens) : NONE,
  };
}

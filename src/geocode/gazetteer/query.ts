// Everything that can be read from an address before a place is chosen.

import type { Address } from "../place.js";
import { featureOf, type Gazetteer, NONE, namingOf } from "./gazetteer.js";
import { KeyHash, NAMING } from "./layout.js";
import { findMentions, MAX_NAME_WORDS, type Mention } from "./mentions.js";
import { findZip, findZone, frenchDepartment, type Zip, type Zone } from "./postcodes.js";
import { beside } from "./streets.js";
import { joinTokens, type Token, tokenize } from "./tokens.js";

export interface Query {
  gazetteer: Gazetteer;
  tokens: Token[];
  mentions: Mention[];
  /** The mentions that stand as a state, county or country. */
  qualifiers: Mention[];
  /** The country that the address is known to be in, or `NONE`. */
  scope: number;
  zip: Zip | undefined;
  zone: Zone | undefined;
  department: number;
}

function countryOfCell(gazetteer: Gazetteer, tokens: Token[]): number {
  const hash = new KeyHash();
  for (const { role, text } of tokens) if (role === "country") hash.add(text);
  const id = featureOf(gazetteer.lookUp(hash)?.[0] ?? NONE);
  return gazetteer.kind(id) === "country" ? id : NONE;
}

/** The country that ends the address, unless a state elsewhere has the same name, as Georgia does. */
function countryAtEnd(gazetteer: Gazetteer, tokens: Token[]): number {
  for (let start = Math.max(tokens.length - MAX_NAME_WORDS, 0); start < tokens.length; start++) {
    if (tokens[start]?.segment !== tokens.at(-1)?.segment) continue;
    const postings = gazetteer.lookUp(new KeyHash().add(joinTokens(tokens, start)));
    if (!postings) continue;
    const [first = NONE] = postings;
    const country = featureOf(first);
    if (gazetteer.kind(country) !== "country" || namingOf(first) === NAMING.code) return NONE;
    const isRival = (id: number): boolean => gazetteer.kind(id) === "state" && !gazetteer.contains(country, id);
    return tokens[start]?.role === "city" || postings.map(featureOf).some(isRival) ? NONE : country;
  }
  return NONE;
}

function isQualifier(tokens: Token[], mention: Mention, mentions: Mention[]): boolean {
  const { start, areas, opens, closes, isNested, isCode } = mention;
  if (areas.length === 0 || isNested) return false;
  // Asian order runs from the country down, often with no commas.
  if (!closes) return !isCode && opens && mentions.some((next) => next.start === mention.end && next.towns.length > 0);
  // "NE" in "5 Main St NE" is a compass point, and "de" in "rue de 1830" no state.
  if (isCode && beside(tokens, start, -1)) {
    return mentions.some(({ end }) => end === start) || /^\d{4,5}(?:-|$)/.test(tokens[mention.end]?.text ?? "");
  }
  return true;
}

export function readQuery(gazetteer: Gazetteer, address: Address, townOnly: boolean): Query {
  const tokens = tokenize(address, townOnly);
  const zone = findZone(gazetteer, tokens);
  const given = address.country ? gazetteer.countryByCode(address.country) : NONE;
  const scope = countryOfCell(gazetteer, tokens) || given || countryAtEnd(gazetteer, tokens) || (zone?.country ?? NONE);
  const mentions = findMentions(gazetteer, tokens, scope);
  return {
    gazetteer,
    tokens,
    mentions,
    qualifiers: mentions.filter((mention) => isQualifier(tokens, mention, mentions)),
    scope,
    zip: findZip(gazetteer, tokens, mentions),
    zone: zone?.country === scope ? zone : undefined,
    department: scope === NONE || gazetteer.countryCode(scope) === "FR" ? frenchDepartment(gazetteer, tokens) : NONE,
  };
}

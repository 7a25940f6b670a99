// Parses an address into tokens, place names and postcodes. Choosing a place comes later.

import { countryCode } from "../countries.js";
import type { Address } from "../place.js";
import { restoreArticles } from "./articles.js";
import { type Gazetteer, NONE } from "./gazetteer.js";
import { featureOf, NAME_TYPE, nameTypeOf } from "./index-file.js";
import { findMentions, MAX_NAME_WORDS, type Mention, type SearchInput } from "./mentions.js";
import { findZip, findZone, frenchDepartment, type Zip, type Zone } from "./postcodes.js";
import { beside, isStreetWord, textBeside } from "./streets.js";
import { joinTokens, type Token, tokenize } from "./tokens.js";

/** An area that most of a file's rows are in. */
export interface Preference {
  area: number;
  /** What a town gains by lying inside. */
  points: number;
  /** A distant town outside must be this large to be an answer by its name alone. */
  minLogPopulation: number;
  /** The towns of the rows that chose the area. */
  towns: number[];
}

export interface Home {
  country: Preference;
  state?: Preference;
  /** What a foreign city of a million gains. */
  metropolisPoints: number;
}

export interface Query extends SearchInput {
  home: Home | undefined;
  /** The address has a cell for its town. */
  hasCityCell: boolean;
  mentions: Mention[];
  /** The mentions that act as a state, county or country. */
  qualifiers: Mention[];
  zip: Zip | undefined;
  zone: Zone | undefined;
  /** The French department that the postcode would stand for, or `NONE`. */
  department: number;
}

/** The ISO codes come first, since "MY" and "NGA" are also Vietnamese for the US and Russia. */
function countryOfCell(gazetteer: Gazetteer, tokens: Token[], cell: string | undefined): number {
  if (!cell) return NONE;
  const named = cell.length > 3 ? gazetteer.byKey(joinTokens(tokens.filter(({ role }) => role === "country"))) : NONE;
  if (named !== NONE && gazetteer.kind(named) === "country") return named;
  return gazetteer.countryByCode(countryCode(cell) ?? "");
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
  // "Sur" is a region, but not in "Xyz-sur-Meuse".
  if (tokens[start]?.followsHyphen && tokens[mention.end]?.followsHyphen) return false;
  // "San Martín 301" is a street, though a county has the name.
  if (start === 0 && /^\d{1,4}[a-z]?$/.test(textBeside(tokens, mention.end - 1, 1)) && tokens.at(-1)?.segment !== 0)
    return false;
  if (isStreetWord(tokens[start] as Token) && mention.end === start + 1 && !isCode && !hasClearStart) return false;
  // East Asian addresses start with the largest area, and often have no commas.
  if (!hasClearEnd)
    return !isCode && hasClearStart && mentions.some((next) => next.start === mention.end && next.towns.length > 0);
  // "NE" in "5 Main St NE" is a compass point, and "de" in "rue de 1830" is not a state.
  if (isCode && beside(tokens, start, -1)) {
    const isBesidePostcode = [textBeside(tokens, start, -1), tokens[mention.end]?.text ?? ""].some((text) =>
      /^\d{4,5}(?:-|$)/.test(text),
    );
    return mentions.some(({ end }) => end === start) || isBesidePostcode;
  }
  return true;
}

/** Returns the country to assume for an address that names none, or `NONE`. */
export function assumedCountry({ knownCountry, home }: Query): number {
  return knownCountry === NONE && home ? home.country.area : NONE;
}

export function parseQuery(
  gazetteer: Gazetteer,
  address: Address,
  { skipStreet, home }: { skipStreet: boolean; home?: Home },
): Query {
  const tokens = tokenize(address, skipStreet);
  restoreArticles(gazetteer, tokens);
  const zone = findZone(gazetteer, tokens);
  const given = address.country ? gazetteer.countryByCode(address.country) : NONE;
  const knownCountry =
    countryOfCell(gazetteer, tokens, address.parts.country) ||
    given ||
    countryAtEnd(gazetteer, tokens) ||
    (zone?.country ?? NONE);
  const mentions = findMentions({ gazetteer, tokens, knownCountry });
  const mayBeShort = knownCountry !== NONE || !home || gazetteer.countryCode(home.country.area) === "US";
  const mayBeFrench = knownCountry === NONE || gazetteer.countryCode(knownCountry) === "FR";
  return {
    gazetteer,
    tokens,
    home,
    hasCityCell: address.parts.city !== undefined,
    mentions,
    qualifiers: mentions.filter((mention) => isQualifier(tokens, mention, mentions)),
    knownCountry,
    zip: findZip(gazetteer, tokens, mentions, mayBeShort),
    zone: zone?.country === knownCountry ? zone : undefined,
    department: mayBeFrench ? frenchDepartment(gazetteer, tokens) : NONE,
  };
}

/** Beside a bare town, the street's cell may hold the whole address: "1 Elm St, Athens, GA". */
export function wholeInStreet({ parts, country }: Address): Address | undefined {
  const { street, city, state, postcode } = parts;
  if (!street || !city || state || postcode) return undefined;
  const repeatsTown = street.includes(`, ${city}`) && !street.endsWith(city);
  if (!repeatsTown && !/, [A-Z]{2} \d{5}/.test(street)) return undefined;
  return { text: street, parts: parts.country ? { street, country: parts.country } : { street }, country };
}

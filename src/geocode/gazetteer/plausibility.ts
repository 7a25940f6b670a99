// Nearly every word is a town somewhere. These rules reject the matches that would be wild guesses.

import { isLocated, knowsCountry, type TownMatch } from "./evidence.js";
import { holdsBesideUnknownWord, isFragment } from "./fragments.js";
import { LOG_POPULATION, NONE } from "./gazetteer.js";
import { isDelimited } from "./mentions.js";
import { followsPostcode } from "./postcodes.js";
import type { Query } from "./query.js";
import { beside, isStreetWord, textBeside } from "./streets.js";
import { EAST_ASIAN, type Token } from "./tokens.js";
import { STOP_WORDS, STREET_PREFIXES } from "./vocabulary.js";

/** A state with a smaller radius is one city and its surroundings. */
const MAX_CITY_STATE_KM = 35;
/** In these countries, a number before a name is a house number. Elsewhere it may be the postcode. */
const POSTCODE_LAST = new Set(["US", "CA", "GB", "IE", "AU", "NZ"]);

/** Tests whether the word before `end` belongs to no street or building, and so is probably an unknown town. */
function followsUnknownTown({ tokens }: Query, end: number): boolean {
  const before = tokens.slice(0, end);
  const previous = before.findLast(({ type, text }) => type === "word" && !STOP_WORDS.has(text));
  if (!previous) return false;
  if (previous.role === "city") return true;
  const segment = before.filter((token) => token.segment === previous.segment);
  const hasHouseNumber = previous.segment === 0 && segment.some(({ type }) => type === "number");
  return !hasHouseNumber && !segment.some(isStreetWord);
}

/** "Smallville, Washington" names the state, not the capital. */
function standsForArea(query: Query, { town, mention, evidence }: TownMatch): boolean {
  const { gazetteer, tokens, qualifiers } = query;
  const role = tokens[mention.start]?.role;
  if (role === "city" || !qualifiers.includes(mention)) return false;
  const isAreaCell = role === "state" || role === "county";
  if (evidence.state && !isAreaCell) return false;
  const largest =
    mention.areas.find((area) => evidence.home && gazetteer.country(area) === gazetteer.country(town)) ??
    mention.areas[0] ??
    NONE;
  const excess = gazetteer.logPopulation(largest) - gazetteer.logPopulation(town);
  const isInside = gazetteer.contains(largest, town);
  if (isInside && gazetteer.radiusKm(largest) < MAX_CITY_STATE_KM && excess < 0.5) return false;
  if (isAreaCell) return true;
  const isWider = excess > 0 && (gazetteer.kind(largest) !== "county" || isInside);
  return isWider && followsUnknownTown(query, mention.start);
}

/** Detects a street with no street word next to it: "Calle Benito Juárez 12", "1600 Pennsylvania", "Kamienica 3". */
function looksLikeStreet(
  { gazetteer, tokens, hasCityCell, qualifiers }: Query,
  { town, mention, evidence }: TownMatch,
): boolean {
  const { start, end, hasClearStart } = mention;
  const first = tokens[start];
  if (first?.role !== undefined && first.role !== "street") return false;
  const isCity = gazetteer.logPopulation(town) >= LOG_POPULATION.city;
  const isNumbered = /^\d{1,3}[a-z]?$/.test(textBeside(tokens, end - 1, 1));
  const isConfirmed = evidence.zip || evidence.zone || (evidence.neighbour !== NONE && isCity);
  if (first?.segment === 0 && !isConfirmed) {
    // The town is elsewhere in the address, though the index may not know it.
    if (hasCityCell && first.role === "street") return true;
    const isTownWord = ({ type, segment }: Token, index: number): boolean =>
      type === "word" && segment > 0 && !qualifiers.some((area) => area.start <= index && index < area.end);
    if (start === 0 && beside(tokens, end - 1, 1)?.type === "number" && tokens.some(isTownWord)) return true;
  }
  if (start === 0) return isNumbered && !isCity;
  if (start === 1 && beside(tokens, start, -1)?.type === "number") {
    return POSTCODE_LAST.has(gazetteer.countryCode(town)) && !evidence.zip;
  }

  if (hasClearStart) return false;
  const segment = tokens.filter((token) => token.segment === first?.segment);
  const hasPrefix = segment.some(({ text }) => STREET_PREFIXES.has(text));
  return hasPrefix && (isNumbered || (segment[0]?.type === "word" && !evidence.state && !evidence.zone));
}

export function isPlausible(query: Query, match: TownMatch): boolean {
  const { gazetteer, tokens } = query;
  const { town, mention, evidence, isAlternateName } = match;
  if (looksLikeStreet(query, match)) return false;
  if (evidence.zip) return true;
  if (standsForArea(query, match)) return false;
  // Americans do not write "22100 Como CO".
  if (!evidence.country && followsPostcode(tokens, mention) && gazetteer.countryCode(town) === "US") return false;
  if (mention.isNested || isFragment(query, match)) return false;
  const first = tokens[mention.start] as Token;
  // "LA" is Los Angeles only on its own.
  const isInitials = isAlternateName && mention.end === mention.start + 1 && /^[a-z]{1,3}$/.test(first.text);
  if (isInitials && (!isDelimited(mention) || first.isParenthetical)) return false;
  if (!isDelimited(mention)) return holdsBesideUnknownWord(query, match);
  if (isLocated(evidence) || knowsCountry(evidence)) return true;
  // Without any evidence, a small town must have its primary name and end the address.
  const size = gazetteer.logPopulation(town);
  const isLast = tokens.slice(mention.end).every(({ type }) => type !== "word");
  if (size >= LOG_POPULATION.city || (isLast && !isAlternateName)) return true;
  // East Asian addresses begin with the town.
  return size >= LOG_POPULATION.largeTown && (isLast || EAST_ASIAN.test(first.text));
}

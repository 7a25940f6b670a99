// Decides whether a number is really a US ZIP code, and whether to trust it or the town.

import type { Place } from "../place.js";
import type { TownMatch } from "./evidence.js";
import { NONE } from "./gazetteer.js";
import { keyOf } from "./normalize.js";
import { assumedCountry, type Query } from "./query.js";
import { CONFIDENCE, toPartialPlace, toPlace } from "./to-place.js";
import { joinTokens } from "./tokens.js";
import { ENGLISH_STREET_SUFFIXES } from "./vocabulary.js";

/** Matches "12 Main St, 90210". Few other countries pair such a street with five digits and no town. */
function isBareAmericanStreet({ tokens }: Query): boolean {
  const [number, , ...rest] = tokens;
  const [ending, code] = rest.slice(-2);
  return number?.type === "number" && ENGLISH_STREET_SUFFIXES.has(ending?.text ?? "") && code?.text.length === 5;
}

/** Americans write only the state or the country after a ZIP code. */
function precedesTown({ tokens, qualifiers }: Query, position: number): boolean {
  const isArea = (index: number): boolean => qualifiers.some(({ start, end }) => start <= index && index < end);
  return tokens.some(({ type }, index) => index > position && type === "word" && !isArea(index));
}

function namesOtherCountry({ gazetteer, qualifiers }: Query, country: number): boolean {
  return qualifiers.some(({ areas }) => !areas.some((area) => gazetteer.belongsTo(area, country)));
}

/** Returns `undefined` if there is no ZIP code. If the code and the town disagree, the match is partial. */
export function placeByZip(query: Query, match: TownMatch | undefined): Place | undefined {
  const { gazetteer, zip, knownCountry, qualifiers, tokens } = query;
  if (!zip) return undefined;
  const atZip = (confidence: number): Place => toPlace(gazetteer, zip.id, confidence, zip.code);
  if (match?.evidence.zip) return atZip(CONFIDENCE.crossChecked);
  const { country } = zip;
  if (knownCountry !== NONE && knownCountry !== country) return undefined;
  if (
    match &&
    gazetteer.country(match.town) !== country &&
    (match.evidence.country || match.evidence.state || match.evidence.county || match.evidence.home)
  )
    return undefined;

  const state = gazetteer.enclosing(zip.id, "state");
  const isNamed = (area: number): boolean => qualifiers.some(({ areas }) => areas.includes(area));
  const assumed = assumedCountry(query);
  const hasPostTown = joinTokens(tokens).includes(keyOf(gazetteer.label(zip.id)));
  const isCertain = knownCountry === country || isNamed(country) || zip.hasPlusFour;
  // "38034 Cembra, TN" is in the province of Trento, though 38034 is in Tennessee.
  if (!isCertain && !hasPostTown && assumed !== country && (assumed !== NONE || precedesTown(query, zip.at)))
    return undefined;
  const isAmerican =
    isCertain ||
    isNamed(state) ||
    (assumed === country && (hasPostTown || !precedesTown(query, zip.at)) && !namesOtherCountry(query, country));
  // A wide or remote ZIP area can lie far from the town it is named after.
  if (isAmerican && hasPostTown && (isNamed(state) || !match)) return atZip(CONFIDENCE.crossChecked);
  if (match) {
    const preferred = toPartialPlace(gazetteer, zip.id, zip.code);
    if (gazetteer.country(match.town) !== country) return isNamed(state) ? preferred : undefined;
    const isTownSure = match.evidence.state && match.mention.hasClearStart;
    return isTownSure || !isAmerican ? toPartialPlace(gazetteer, match.town) : preferred;
  }
  const isOtherState = (area: number): boolean =>
    gazetteer.kind(area) === "state" && gazetteer.country(area) === country;
  if (!isNamed(state) && qualifiers.some(({ areas }) => areas.some(isOtherState))) return undefined;
  return isAmerican || isBareAmericanStreet(query) ? atZip(CONFIDENCE.alone) : undefined;
}

// Decides whether a number is really a US ZIP code, and whether to trust it or the town.

import type { TownMatch } from "./evidence.js";
import { NONE } from "./gazetteer.js";
import { keyOf } from "./normalize.js";
import type { Query } from "./query.js";
import { joinTokens } from "./tokens.js";
import { ENGLISH_STREET_SUFFIXES } from "./vocabulary.js";

/** If the code and the town disagree, the code is either `preferred` to the town or `overruled` by it. */
type ZipStatus = "confirmed" | "alone" | "preferred" | "overruled" | "none";

/** Matches "12 Main St, 90210". Few other countries pair such a street with five digits and no town. */
function isBareAmericanStreet({ tokens }: Query): boolean {
  const [number, , ...rest] = tokens;
  const [ending, code] = rest.slice(-2);
  return number?.type === "number" && ENGLISH_STREET_SUFFIXES.has(ending?.text ?? "") && code?.text.length === 5;
}

export function judgeZip(query: Query, match: TownMatch | undefined): ZipStatus {
  const { gazetteer, zip, knownCountry, qualifiers, tokens } = query;
  if (!zip) return "none";
  if (match?.evidence.zip) return "confirmed";
  const { country } = zip;
  if (knownCountry !== NONE && knownCountry !== country) return "none";
  if (match && gazetteer.country(match.town) !== country && (match.evidence.country || match.evidence.state))
    return "none";

  const state = gazetteer.enclosing(zip.id, "state");
  const isNamed = (area: number): boolean => qualifiers.some(({ areas }) => areas.includes(area));
  const isAmerican = knownCountry === country || isNamed(country) || isNamed(state) || zip.hasPlusFour;
  // A wide or remote ZIP area can lie far from the town it is named after.
  if (isAmerican && joinTokens(tokens).includes(keyOf(gazetteer.label(zip.id))) && (isNamed(state) || !match))
    return "confirmed";
  if (match) {
    if (gazetteer.country(match.town) !== country) return isNamed(state) ? "preferred" : "none";
    const isTownSure = match.evidence.state && match.mention.hasClearStart;
    return isTownSure || !isAmerican ? "overruled" : "preferred";
  }
  const isOtherState = (area: number): boolean =>
    gazetteer.kind(area) === "state" && gazetteer.country(area) === country;
  if (!isNamed(state) && qualifiers.some(({ areas }) => areas.some(isOtherState))) return "none";
  return isAmerican || isBareAmericanStreet(query) ? "alone" : "none";
}

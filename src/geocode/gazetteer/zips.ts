// Decides whether a number is really a US ZIP code, and whether it or the town is to be believed.

import { NONE } from "./gazetteer.js";
import type { Query } from "./query.js";
import { joinTokens } from "./tokens.js";
import type { TownMatch } from "./towns.js";
import { ENGLISH_STREET_ENDINGS } from "./vocabulary.js";
import { keyOf } from "./words.js";

/** `preferred` and `overruled` both mean that the code and the town disagree. */
export type ZipStanding = "confirmed" | "alone" | "preferred" | "overruled" | "none";

/** "12 Main St, 90210": few other countries pair such a street with five digits and no town. */
function isBareAmericanStreet({ tokens }: Query): boolean {
  const [number, , ...rest] = tokens;
  const [ending, code] = rest.slice(-2);
  return number?.type === "number" && ENGLISH_STREET_ENDINGS.has(ending?.text ?? "") && code?.text.length === 5;
}

export function zipStanding(query: Query, match: TownMatch | undefined): ZipStanding {
  const { gazetteer, zip, scope, qualifiers, tokens } = query;
  if (!zip) return "none";
  if (match?.evidence.zip) return "confirmed";
  const { country } = zip;
  if (scope !== NONE && scope !== country) return "none";
  if (match && gazetteer.country(match.town) !== country && (match.evidence.country || match.evidence.state))
    return "none";

  const state = gazetteer.enclosing(zip.id, "state");
  const names = (area: number): boolean => qualifiers.some(({ areas }) => areas.includes(area));
  const isAmerican = scope === country || names(country) || names(state) || zip.hasPlusFour;
  // A wide or remote ZIP area can lie far from the town it is named after.

  if (isAmerican && joinTokens(tokens).includes(keyOf(gazetteer.label(zip.id))) && (names(state) || !match))
    return "confirmed";
  if (match) {
    if (gazetteer.country(match.town) !== country) return names(state) ? "preferred" : "none";
    const isTownSure = match.evidence.state && match.mention.opens;
    return isTownSure || !isAmerican ? "overruled" : "preferred";
  }
  const isOtherState = (area: number): boolean =>
    gazetteer.kind(area) === "state" && gazetteer.country(area) === country;
  if (!names(state) && qualifiers.some(({ areas }) => areas.some(isOtherState))) return "none";
  return isAmerican || isBareAmericanStreet(query) ? "alone" : "none";
}

// Handles an address that names only a country, state or county.

import type { TownMatch } from "./evidence.js";
import { NONE } from "./gazetteer.js";
import { keyOf } from "./normalize.js";
import { LOG_POPULATION } from "./plausibility.js";
import type { Query } from "./query.js";
import { joinTokens } from "./tokens.js";
import { PLACEHOLDERS, STOP_WORDS } from "./vocabulary.js";

/** Returns the smallest area that fits every name, or `NONE` if the address holds anything but areas. */
export function chooseArea({ gazetteer, tokens, qualifiers, knownCountry }: Query): number {
  const isOnlyAreas = tokens.every(
    ({ text }, index) => STOP_WORDS.has(text) || qualifiers.some(({ start, end }) => start <= index && index < end),
  );
  if (!isOnlyAreas) return NONE;
  const isPlaceholder = PLACEHOLDERS.has(joinTokens(tokens));
  if (isPlaceholder && tokens[0]?.role !== "country") return NONE;
  const fits = (area: number): boolean =>
    (knownCountry === NONE || gazetteer.belongsTo(area, knownCountry)) &&
    qualifiers.every(({ areas }) => areas.some((outer) => gazetteer.belongsTo(area, outer)));
  for (const { areas, isCode, start, end } of qualifiers) {
    // A lone abbreviation could be any of several countries and states.
    if (isCode && areas.length > 1 && qualifiers.length === 1 && knownCountry === NONE) continue;
    const fitting = areas.filter(fits);
    // "England" is a state's primary name, and only an informal one for the country.
    const name = joinTokens(tokens, start, end);
    const area =
      fitting.find((id) => gazetteer.kind(id) === tokens[start]?.role) ??
      fitting.find((id) => gazetteer.contains(fitting[0] ?? NONE, id) && keyOf(gazetteer.label(id)) === name) ??
      fitting[0];
    if (area !== undefined) return area;
  }
  return NONE;
}

/** Decides between a town and an area of one name: "Berlin" and "New York" are cities, "Texas" and "Mexico" are not. */
export function outranksArea({ gazetteer, tokens }: Query, match: TownMatch, area: number): boolean {
  const { town, mention, isAlternateName } = match;
  const role = tokens[mention.start]?.role;
  if (role === "state" || role === "county") return false;
  if (role === "city") return true;
  const kind = gazetteer.kind(area);
  const isInside = gazetteer.contains(area, town);
  if (kind === "country") return !isAlternateName && isInside && gazetteer.logPopulation(town) >= LOG_POPULATION.city;
  // A county is seldom named alone, and a state is often named after its city, so there a far smaller town wins.
  return gazetteer.logPopulation(town) > gazetteer.logPopulation(area) - (kind === "county" || isInside ? 2 : 1.1);
}

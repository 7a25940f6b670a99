// Handles an address that names only a country, state or county.

import type { TownMatch } from "./evidence.js";
import { LOG_POPULATION, NONE } from "./gazetteer.js";
import { keyOf } from "./normalize.js";
import { assumedCountry, type Query } from "./query.js";
import { joinTokens } from "./tokens.js";
import { COUNTY_WORDS, PLACEHOLDERS, STOP_WORDS } from "./vocabulary.js";

/** A lone name is more likely a town that we cannot place than a county, or a little-known state abroad. */
function isUnlikely(query: Query, area: number): boolean {
  const { gazetteer, tokens, qualifiers } = query;
  const kind = gazetteer.kind(area);
  const [only] = qualifiers;
  if (!only || qualifiers.length > 1 || kind === "country") return false;
  if (tokens.some(({ text }) => COUNTY_WORDS.has(text))) return false;
  const isCityCell = tokens[only.start]?.role === "city";
  if (assumedCountry(query) === NONE) return kind === "county" && isCityCell && only.towns.length > 1;
  return kind === "county" || isCityCell || gazetteer.logPopulation(area) < LOG_POPULATION.metropolis;
}

/** Returns the smallest area that fits every name, or `NONE` if the address holds anything but areas. */
export function chooseArea(query: Query): number {
  const { gazetteer, tokens, qualifiers, knownCountry } = query;
  const isOnlyAreas = tokens.every(
    ({ text }, index) => STOP_WORDS.has(text) || qualifiers.some(({ start, end }) => start <= index && index < end),
  );
  if (!isOnlyAreas) return NONE;
  const isPlaceholder = PLACEHOLDERS.has(joinTokens(tokens));
  if (isPlaceholder && tokens[0]?.role !== "country") return NONE;
  const fits = (area: number): boolean =>
    (knownCountry === NONE || gazetteer.belongsTo(area, knownCountry)) &&
    qualifiers.every(({ areas }) => areas.some((outer) => gazetteer.belongsTo(area, outer)));
  const assumed = assumedCountry(query);
  for (const { areas, isCode, start, end } of qualifiers) {
    const local = areas.filter((area) => fits(area) && gazetteer.country(area) === assumed);
    // A lone abbreviation could be any of several countries and states.
    if (isCode && areas.length > 1 && qualifiers.length === 1 && knownCountry === NONE && local.length === 0) continue;
    const fitting = local.length > 0 ? local : areas.filter((area) => fits(area) && !isUnlikely(query, area));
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
  if (match.evidence.home && kind !== "country" && gazetteer.country(area) !== gazetteer.country(town)) return true;
  const isInside = gazetteer.contains(area, town);
  if (kind === "country") return !isAlternateName && isInside && gazetteer.logPopulation(town) >= LOG_POPULATION.city;
  // A county is seldom named alone, and a state is often named after its city, so there a far smaller town wins.
  return gazetteer.logPopulation(town) > gazetteer.logPopulation(area) - (kind === "county" || isInside ? 2 : 1.1);
}

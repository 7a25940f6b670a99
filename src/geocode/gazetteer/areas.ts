// Answers an address that names a country, state or county and nothing finer.

import { NONE } from "./gazetteer.js";
import type { Query } from "./query.js";
import { joinTokens } from "./tokens.js";
import type { TownMatch } from "./towns.js";
import { FILLERS, PLACEHOLDERS } from "./vocabulary.js";
import { keyOf } from "./words.js";

/** The finest area that fits every name, or `NONE` when the address says anything else too. */
export function chooseArea({ gazetteer, tokens, qualifiers, scope }: Query): number {
  const isOnlyAreas = tokens.every(
    ({ text }, index) => FILLERS.has(text) || qualifiers.some(({ start, end }) => start <= index && index < end),
  );
  if (!isOnlyAreas) return NONE;
  const isPlaceholder = PLACEHOLDERS.has(joinTokens(tokens));
  if (isPlaceholder && tokens[0]?.role !== "country") return NONE;
  const fits = (area: number): boolean =>
    (scope === NONE || gazetteer.belongsTo(area, scope)) &&
    qualifiers.every(({ areas }) => areas.some((outer) => gazetteer.belongsTo(area, outer)));
  for (const { areas, isCode, start, end } of qualifiers) {
    // A lone abbreviation could be any of several countries and states.
    if (isCode && areas.length > 1 && qualifiers.length === 1 && scope === NONE) continue;
    const fitting = areas.filter(fits);
    // "England" is a state's own name, and only an informal one for the country.
    const name = joinTokens(tokens, start, end);
    const area =
      fitting.find((id) => gazetteer.kind(id) === tokens[start]?.role) ??
      fitting.find((id) => gazetteer.contains(fitting[0] ?? NONE, id) && keyOf(gazetteer.label(id)) === name) ??
      fitting[0];
    if (area !== undefined) return area;
  }
  return NONE;
}

/** For a name that both bear: "Berlin" and "New York" are cities, "Texas" and "Mexico" are not. */
export function outranksArea({ gazetteer, tokens }: Query, match: TownMatch, area: number): boolean {
  const { town, mention, isAlternateName } = match;
  const role = tokens[mention.start]?.role;
  if (role === "state" || role === "county") return false;
  const kind = gazetteer.kind(area);
  if (role === "city") return true;
  if (kind === "country") return !isAlternateName && gazetteer.contains(area, town) && gazetteer.size(town) >= 5;
  // A county is seldom named alone, and a state is often named after its city: there a far smaller town wins.
  return gazetteer.size(town) > gazetteer.size(area) - (kind === "county" || gazetteer.contains(area, town) ? 2 : 1.1);
}

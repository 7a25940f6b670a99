// A file's home is the country, and perhaps the state, that its first rows agree on. It decides among namesakes, and
// refuses a small namesake far away.

import { distance } from "fastest-levenshtein";
import { areApart, type TownMatch } from "./evidence.js";
import { LOG_POPULATION, NONE } from "./gazetteer.js";
import { isDelimited } from "./mentions.js";
import { keyOf } from "./normalize.js";
import type { Query } from "./query.js";
import { joinTokens } from "./tokens.js";

/** A town this near to one of the sample's is no stranger, though it lies across a border. */
const NEARBY_KM = 150;

/** What the home adds to a town's score. */
export function homePoints({ gazetteer, home, knownCountry }: Query, town: number): number {
  if (!home) return 0;
  const { country, state, metropolisPoints } = home;
  const inState = state && gazetteer.contains(state.area, town) ? state.points : 0;
  if (knownCountry !== NONE) return inState;
  if (gazetteer.country(town) === country.area) return country.points + inState;
  return gazetteer.logPopulation(town) >= LOG_POPULATION.metropolis ? metropolisPoints : 0;
}

/** Tests whether the address names an area around the town, by a name that means nothing at home. */
function namesItsArea({ gazetteer, qualifiers }: Query, { town, mention }: TownMatch, home: number): boolean {
  return qualifiers.some(
    (qualifier) =>
      areApart(qualifier, mention) &&
      qualifier.areas.some((area) => gazetteer.belongsTo(town, area) && !gazetteer.belongsTo(home, area)) &&
      !qualifier.areas.some((area) => gazetteer.contains(home, area)),
  );
}

/** "Wien" is like "Vienna". London's Maori name is not like "London", and is also a village in New Zealand. */
function isObscureName({ gazetteer, tokens }: Query, { town, mention }: TownMatch): boolean {
  const name = joinTokens(tokens, mention.start, mention.end);
  const label = keyOf(gazetteer.label(town));
  return distance(name, label) > Math.max(name.length, label.length) / 2;
}

/** A small town far from home, with only its name to speak for it, is likely the namesake of one that the index lacks. */
export function isStray(query: Query, match: TownMatch): boolean {
  const { gazetteer, home, knownCountry } = query;
  const { town, mention, evidence, isAlternateName } = match;
  if (!home || evidence.zip) return false;
  const isInCountry = gazetteer.country(town) === home.country.area;
  const preference = isInCountry ? home.state : knownCountry === NONE ? home.country : undefined;
  if (!preference || gazetteer.contains(preference.area, town)) return false;
  const size = Math.max(gazetteer.logPopulation(town), gazetteer.logPopulation(evidence.neighbour));
  // Streets and suburbs are often named after distant cities.
  const isOutOfPlace = query.hasCityCell && query.tokens[mention.start]?.role !== "city";
  if (isOutOfPlace && !isDelimited(mention)) return true;
  if (evidence.zone) return false;
  const isDoubtful = isOutOfPlace || (isAlternateName && isObscureName(query, match));
  if (size >= preference.minLogPopulation && !isDoubtful) return false;
  const isQualified = evidence.country || evidence.state || evidence.county;
  if (isQualified && namesItsArea(query, match, preference.area)) return false;
  return isAlternateName || !preference.towns.some((known) => gazetteer.km(known, town) < NEARBY_KM);
}

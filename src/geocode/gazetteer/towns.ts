// Chooses the town that an address most likely means. A score starts from the logarithm of the population,
// so one point is worth as much as being ten times larger.

import { confirmsCountry, gatherEvidence, type TownEvidence, type TownMatch } from "./evidence.js";
import { NONE } from "./gazetteer.js";
import { featureOf, NAME_TYPE, nameTypeOf } from "./index-file.js";
import { isDelimited, type Mention } from "./mentions.js";
import { isPlausible, LOG_POPULATION } from "./plausibility.js";
import type { Query } from "./query.js";

const POINTS = {
  country: 3,
  state: 3,
  county: 2.5,
  zone: 3,
  zip: 6,
  neighbour: 2,
  cityCell: 4,
  alternateName: -1,
  unclearEdge: -1.5,
  nested: -2,
  parenthetical: -4,
  /** This applies if another town is named later, because the town comes after its buildings and districts. */
  laterTown: -1.5,
};
/** A match is ambiguous if a town at least this far away scores within this margin. */
const AMBIGUITY = { minKm: 30, margin: 0.2 };

function scoreMention({ tokens, mentions, qualifiers }: Query, mention: Mention): number {
  const hasLaterTown = mentions.some(
    (other) =>
      other.start >= mention.end && isDelimited(other) && !qualifiers.includes(other) && other.towns.length > 0,
  );
  return (
    (tokens[mention.start]?.role === "city" ? POINTS.cityCell : 0) +
    (mention.hasClearStart ? 0 : POINTS.unclearEdge) +
    (mention.hasClearEnd ? 0 : POINTS.unclearEdge) +
    (tokens[mention.start]?.isParenthetical ? POINTS.parenthetical : 0) +
    (mention.isNested ? POINTS.nested : 0) +
    (hasLaterTown ? POINTS.laterTown : 0)
  );
}

function scoreTown({ gazetteer }: Query, town: number, evidence: TownEvidence): number {
  // A district scores just above the city named with it, because it is the more precise answer.
  const own = gazetteer.logPopulation(town);
  const city = gazetteer.logPopulation(evidence.neighbour);
  return (
    (city > own ? city + 0.1 - POINTS.laterTown : own) +
    (confirmsCountry(evidence) ? POINTS.country : 0) +
    (evidence.state ? POINTS.state : 0) +
    (evidence.county ? POINTS.county : 0) +
    (evidence.zone ? POINTS.zone : 0) +
    (evidence.zip ? POINTS.zip : 0) +
    (evidence.neighbour === NONE ? 0 : POINTS.neighbour)
  );
}

export function chooseTown(query: Query): TownMatch | undefined {
  const { gazetteer } = query;
  const matches: TownMatch[] = [];
  let best: TownMatch | undefined;
  for (const mention of query.mentions) {
    if (mention.towns.length === 0) continue;
    const mentionScore = scoreMention(query, mention);
    for (const posting of mention.towns) {
      const town = featureOf(posting);
      const evidence = gatherEvidence(query, mention, town);
      if (!evidence) continue;
      const isAlternateName = nameTypeOf(posting) !== NAME_TYPE.primary;
      const score = mentionScore + scoreTown(query, town, evidence) + (isAlternateName ? POINTS.alternateName : 0);
      if (best && score < best.score - AMBIGUITY.margin) continue;
      const match = { town, mention, evidence, isAlternateName, score, isAmbiguous: false };
      if (!isPlausible(query, match)) continue;
      matches.push(match);
      if (!best || score > best.score) best = match;
    }
  }
  if (!best) return undefined;
  const { town, score, evidence } = best;
  best.isAmbiguous = matches.some(
    (other) => other.score > score - AMBIGUITY.margin && gazetteer.km(other.town, town) > AMBIGUITY.minKm,
  );
  // A city is a fair answer even if the match is ambiguous.
  return best.isAmbiguous && !evidence.zip && gazetteer.logPopulation(town) < LOG_POPULATION.city ? undefined : best;
}

// Chooses the town that an address most likely means. A score starts from the logarithm of the population,
// so one point is worth as much as being ten times larger.

import { confirmsCountry, gatherEvidence, type TownEvidence, type TownMatch } from "./evidence.js";
import { LOG_POPULATION, NONE } from "./gazetteer.js";
import { homePoints, isStray } from "./home.js";
import { featureOf, NAME_TYPE, nameTypeOf } from "./index-file.js";
import { isDelimited, type Mention } from "./mentions.js";
import { isPlausible } from "./plausibility.js";
import type { Query } from "./query.js";
import { EAST_ASIAN } from "./tokens.js";

const POINTS = {
  country: 3,
  state: 3,
  county: 2.5,
  /** The county bears the town's name, as a province does its capital's. */
  countySeat: 1.5,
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
  // East Asian addresses run the other way, from the city to the building.
  const isReversed = EAST_ASIAN.test(tokens[mention.start]?.text ?? "");
  const hasLaterTown = mentions.some(
    (other) =>
      (isReversed ? other.end <= mention.start : other.start >= mention.end) &&
      isDelimited(other) &&
      !qualifiers.includes(other) &&
      other.towns.length > 0,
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

function scoreTown(query: Query, town: number, evidence: TownEvidence): number {
  const { gazetteer } = query;
  // A district scores just above the city named with it, because it is the more precise answer.
  const own = gazetteer.logPopulation(town);
  const city = gazetteer.logPopulation(evidence.neighbour);
  return (
    (city > own ? city + 0.1 - POINTS.laterTown : own) +
    (confirmsCountry(evidence) ? POINTS.country : 0) +
    homePoints(query, town) +
    (evidence.state ? POINTS.state : 0) +
    (evidence.county ? POINTS.county : 0) +
    (evidence.county && gazetteer.areaLabel(gazetteer.parent(town)).endsWith(gazetteer.label(town))
      ? POINTS.countySeat
      : 0) +
    (evidence.zone ? POINTS.zone : 0) +
    (evidence.zip ? POINTS.zip : 0) +
    (evidence.neighbour === NONE ? 0 : POINTS.neighbour)
  );
}

/** Returns the plausible towns that score within `margin` of the best one, the best first. */
export function rankTowns(query: Query, margin: number): TownMatch[] {
  const matches: TownMatch[] = [];
  let best = Number.NEGATIVE_INFINITY;
  for (const mention of query.mentions) {
    if (mention.towns.length === 0) continue;
    const mentionScore = scoreMention(query, mention);
    // The index has its primary names in Latin letters, so a name in another script is no second best.
    const isLatin = /^[a-z]/.test(query.tokens[mention.start]?.text ?? "");
    for (const posting of mention.towns) {
      const town = featureOf(posting);
      const evidence = gatherEvidence(query, mention, town);
      if (!evidence) continue;
      const isAlternateName = isLatin && nameTypeOf(posting) !== NAME_TYPE.primary;
      const score = mentionScore + scoreTown(query, town, evidence) + (isAlternateName ? POINTS.alternateName : 0);
      if (score <= best - margin) continue;
      const match = { town, mention, evidence, isAlternateName, score, isAmbiguous: false };
      if (!isPlausible(query, match) || isStray(query, match)) continue;
      matches.push(match);
      best = Math.max(best, score);
    }
  }
  return matches.filter(({ score }) => score > best - margin).sort((a, b) => b.score - a.score);
}

export function chooseTown(query: Query): TownMatch | undefined {
  const { gazetteer } = query;
  const [best, ...rivals] = rankTowns(query, AMBIGUITY.margin);
  if (!best) return undefined;
  const { town, evidence } = best;
  best.isAmbiguous = rivals.some((other) => gazetteer.km(other.town, town) > AMBIGUITY.minKm);
  // A city is a fair answer even if the match is ambiguous.
  return best.isAmbiguous && !evidence.zip && gazetteer.logPopulation(town) < LOG_POPULATION.city ? undefined : best;
}

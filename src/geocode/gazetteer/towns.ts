// Chooses the town that an address most likely means. Scores are in powers of ten of population:
// a point is worth as much as being ten times larger.

import { type Evidence, weigh } from "./evidence.js";
import { featureOf, NONE, namingOf } from "./gazetteer.js";
import { NAMING } from "./layout.js";
import type { Mention } from "./mentions.js";
import { isPlausible } from "./plausibility.js";
import type { Query } from "./query.js";

export interface TownMatch {
  town: number;
  mention: Mention;
  evidence: Evidence;
  isAlternateName: boolean;
  score: number;
  /** A namesake far away fits nearly as well. */
  hasRival: boolean;
}

const POINTS = {
  country: 3,
  state: 3,
  county: 2.5,
  zone: 3,
  zip: 6,
  neighbour: 2,
  cityCell: 4,
  alternateName: -1,
  unmarkedEdge: -1.5,
  nested: -2,
  aside: -4,
  /** For each town named later, since the town comes after its buildings and districts. */
  laterTown: -1.5,
};
const RIVAL_MARGIN = 0.2;
const RIVAL_KM = 30;
/** A city of 100,000 is a fair answer even when it has a rival. */
const WELL_KNOWN_SIZE = 5;

function scoreMention({ tokens, mentions, qualifiers }: Query, mention: Mention): number {
  const hasLaterTown = mentions.some(
    (other) =>
      other.start >= mention.end &&
      other.opens &&
      other.closes &&
      !qualifiers.includes(other) &&
      other.towns.length > 0,
  );
  return (
    (tokens[mention.start]?.role === "city" ? POINTS.cityCell : 0) +
    (mention.opens ? 0 : POINTS.unmarkedEdge) +
    (mention.closes ? 0 : POINTS.unmarkedEdge) +
    (tokens[mention.start]?.isAside ? POINTS.aside : 0) +
    (mention.isNested ? POINTS.nested : 0) +
    (hasLaterTown ? POINTS.laterTown : 0)
  );
}

function scoreTown({ gazetteer }: Query, town: number, evidence: Evidence): number {
  // A district takes on the weight of the city named with it, and so wins as the finer of the two.
  const isDistrict = gazetteer.size(evidence.neighbour) > gazetteer.size(town);
  const size = isDistrict ? gazetteer.size(evidence.neighbour) + 0.1 - POINTS.laterTown : gazetteer.size(town);
  return (
    size +
    (evidence.country || evidence.state || evidence.zone ? POINTS.country : 0) +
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
      const evidence = weigh(query, mention, town);
      if (!evidence) continue;
      const isAlternateName = namingOf(posting) !== NAMING.own;
      const score = mentionScore + scoreTown(query, town, evidence) + (isAlternateName ? POINTS.alternateName : 0);
      if (best && score < best.score - RIVAL_MARGIN) continue;
      const match = { town, mention, evidence, isAlternateName, score, hasRival: false };
      if (!isPlausible(query, match)) continue;
      matches.push(match);
      if (!best || score > best.score) best = match;
    }
  }
  if (!best) return undefined;
  const { town, score, evidence } = best;
  best.hasRival = matches.some(
    (other) => other.score > score - RIVAL_MARGIN && gazetteer.km(other.town, town) > RIVAL_KM,
  );
  return best.hasRival && !evidence.zip && gazetteer.size(town) < WELL_KNOWN_SIZE ? undefined : best;
}

// A town's name that touches an unknown word may be only a part of another name, so it needs more in its favour.

import { isLocated, knowsCountry, type TownMatch } from "./evidence.js";
import { LOG_POPULATION } from "./gazetteer.js";
import type { Query } from "./query.js";
import { beside, textBeside } from "./streets.js";
import { COMPASS_POINTS, CONNECTIVES, PARTICLES } from "./vocabulary.js";

/** A part of a hyphenated name is no town, unless more of the address agrees or it is a city before its district. */
export function isFragment(
  { gazetteer, tokens }: Query,
  { town, mention, evidence, isAlternateName }: TownMatch,
): boolean {
  const { start, end, hasClearEnd } = mention;
  const isHead = !hasClearEnd && tokens[end]?.followsHyphen;
  const isNear = isLocated(evidence) || evidence.zone;
  if (tokens[start]?.followsHyphen) {
    const link = textBeside(tokens, start, -1);
    const isSure = isNear || (evidence.state && end - start > 1);
    return isHead || !isSure || CONNECTIVES.has(link) || PARTICLES.has(link) || link === "st";
  }
  if (!isHead || isNear) return false;
  if (evidence.state) return gazetteer.logPopulation(town) < LOG_POPULATION.largeTown;
  const isKnown = knowsCountry(evidence);
  const minSize = isKnown ? LOG_POPULATION.largeTown : LOG_POPULATION.city;
  return (
    tokens[end + 1]?.followsHyphen ||
    gazetteer.logPopulation(town) < minSize ||
    (isAlternateName && !isKnown && gazetteer.logPopulation(town) < LOG_POPULATION.metropolis)
  );
}

export function holdsBesideUnknownWord({ gazetteer, tokens }: Query, match: TownMatch): boolean {
  const { town, mention, evidence, isAlternateName } = match;
  const size = gazetteer.logPopulation(town);
  const isLarge = size >= LOG_POPULATION.largeTown;
  if (!mention.hasClearStart && !mention.hasClearEnd) return isLocated(evidence) && isLarge;
  const endsStreet =
    mention.hasClearEnd &&
    tokens.some(({ segment }, index) => index < mention.start - 1 && segment === tokens[mention.start]?.segment);
  const isShortForm = mention.hasClearStart && CONNECTIVES.has(tokens[mention.end]?.text ?? "");
  if (isLocated(evidence) || ((endsStreet || isShortForm) && (evidence.state || evidence.zone))) return true;
  if (isAlternateName && size < LOG_POPULATION.city) return false;
  // "Moree East" is beside Moree.
  const isQuarter =
    mention.hasClearStart &&
    COMPASS_POINTS.has(textBeside(tokens, mention.end - 1, 1)) &&
    !beside(tokens, mention.end, 1);
  if (knowsCountry(evidence)) return isLarge || isQuarter;
  // The whole world is left, so only a city will do, and only where an address has its town.
  const isInPlace =
    endsStreet ||
    isShortForm ||
    isQuarter ||
    tokens[mention.end]?.followsHyphen ||
    /^\d{4,}/.test(textBeside(tokens, mention.start, -1));
  const minSize = isAlternateName ? LOG_POPULATION.metropolis : LOG_POPULATION.city;
  return isInPlace === true && size >= minSize && tokens.some(({ type }) => type !== "word");
}

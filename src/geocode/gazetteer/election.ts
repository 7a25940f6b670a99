// Finds a file's home by a vote of its first rows. Only an address that can mean one country votes for it.

import type { Address } from "../place.js";
import { confirmsCountry } from "./evidence.js";
import { type Gazetteer, LOG_POPULATION, NONE } from "./gazetteer.js";
import { type Home, type Preference, parseQuery, wholeInStreet } from "./query.js";
import { rankTowns } from "./towns.js";
import { placeByZip } from "./zips.js";

/** What one sampled address says about where the file is. */
interface Vote {
  /** The best place for the address, and then the namesakes that it might mean instead. */
  places: number[];
  /** The best place is a city, or another part of the address confirms it. */
  isFirm: boolean;
}

interface Winner extends Pick<Preference, "area" | "towns"> {
  /** The base-10 logarithm of the ratio of its votes to the firm votes against it. */
  logOdds: number;
}

/** Bounds on the votes for an area: their number, and their ratio to the firm votes against it and to all against it. */
const MAJORITY = {
  country: { minVotes: 3, toFirm: 4, toAll: 1.5 },
  state: { minVotes: 20, toFirm: 20, toAll: 9 },
};
/** Fewer votes than this share of the addresses may all be chance matches. */
const MIN_TURNOUT = 0.1;
/** A point is worth ten times the population. The more rows agree, the more the country is worth. */
const MIN_POINTS = 1.5;
const MAX_COUNTRY_POINTS = 3.5;
/** At no points, a distant town would need 250 people to be believed. Each point asks for ten times as many. */
const BASE_LOG_POPULATION = 2.4;

/** A namesake makes a row ambiguous even if it is 300 times smaller, or smaller still if the row names its county. */
const RIVAL_MARGIN = { alone: 2.5, qualified: 5 };

function voteOf(gazetteer: Gazetteer, cells: Address): Vote | undefined {
  const address = wholeInStreet(cells) ?? cells;
  const query = parseQuery(gazetteer, address, { skipStreet: address.parts.city !== undefined });
  const matches = rankTowns(query, RIVAL_MARGIN.qualified);
  const [best] = matches;
  if (!best) {
    const isZip = query.zip && !query.hasCityCell && placeByZip(query, undefined);
    return query.zip && isZip ? { places: [query.zip.id], isFirm: false } : undefined;
  }
  const isCity = !best.isAlternateName && gazetteer.logPopulation(best.town) >= LOG_POPULATION.city;
  const rivals = matches.filter(({ score, evidence }) => evidence.county || score > best.score - RIVAL_MARGIN.alone);
  return { places: rivals.map(({ town }) => town), isFirm: isCity || confirmsCountry(best.evidence) };
}

function elect(gazetteer: Gazetteer, votes: Vote[], kind: "country" | "state", minVotes: number): Winner | undefined {
  const ballots = votes.map(({ places, isFirm }) => {
    const areas = new Set(places.map((id) => gazetteer.enclosing(id, kind)));
    return { areas, isFirm, town: places[0] ?? NONE };
  });
  const townsByArea = new Map<number, number[]>();
  for (const { areas, town } of ballots) {
    const [area = NONE] = areas;
    if (areas.size === 1 && area !== NONE) townsByArea.get(area)?.push(town) ?? townsByArea.set(area, [town]);
  }
  const [area = NONE, towns = []] = [...townsByArea].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  const against = ballots.filter(({ areas }) => ![...areas].some((other) => gazetteer.belongsTo(other, area)));
  const firm = against.filter(({ isFirm }) => isFirm).length;
  const bounds = MAJORITY[kind];
  const needed = Math.max(minVotes, bounds.minVotes, bounds.toFirm * firm, bounds.toAll * against.length);
  if (towns.length < needed) return undefined;
  return { area, towns: [...new Set(towns)], logOdds: Math.log10((towns.length + 1) / (firm + 1)) };
}

/** `isWhole` says that the file has no other addresses. */
export function findHome(gazetteer: Gazetteer, sample: Address[], isWhole: boolean): Home | undefined {
  const distinct = [...new Map(sample.map((address) => [address.text, address])).values()];
  const votes = distinct.flatMap((address) => voteOf(gazetteer, address) ?? []);
  const turnout = MIN_TURNOUT * distinct.length;
  const elected = elect(gazetteer, votes, "country", turnout);
  if (!elected) return undefined;
  const points = Math.min(MIN_POINTS + elected.logOdds, MAX_COUNTRY_POINTS);
  // A longer file may be sorted by place. Its later cities keep their answers, and its first state says nothing.
  const minLogPopulation = Math.min(
    BASE_LOG_POPULATION + points,
    isWhole ? LOG_POPULATION.metropolis : LOG_POPULATION.city,
  );
  const country: Preference = { ...elected, points, minLogPopulation };
  if (!isWhole) return { country, metropolisPoints: points - MIN_POINTS };
  const local = votes
    .map((vote) => ({ ...vote, places: vote.places.filter((id) => gazetteer.belongsTo(id, elected.area)) }))
    .filter(({ places }) => places.length > 0);
  const state = elect(gazetteer, local, "state", turnout);
  return {
    country,
    state: state && { ...state, points: MIN_POINTS, minLogPopulation: LOG_POPULATION.largeTown },
    metropolisPoints: 0,
  };
}

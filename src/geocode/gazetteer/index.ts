// The offline provider. It finds an address's ZIP code, town, region or country, and a point's nearest town.

import type { Point } from "../../util/geo.js";
import type { Log } from "../../util/log.js";
import type { Address, Place } from "../place.js";
import { chooseArea, outranksArea } from "./areas.js";
import { findHome } from "./election.js";
import type { TownMatch } from "./evidence.js";
import { type Gazetteer, NONE } from "./gazetteer.js";
import { loadGazetteer } from "./load.js";
import { isDelimited } from "./mentions.js";
import { nearestTownFinder } from "./nearest.js";
import { type Home, parseQuery, type Query, wholeInStreet } from "./query.js";
import { CONFIDENCE, toPartialPlace, toPlace } from "./to-place.js";
import { chooseTown } from "./towns.js";
import { placeByZip } from "./zips.js";

let findNearest: ReturnType<typeof nearestTownFinder> | undefined;

function townConfidence({ mention, evidence, isAmbiguous }: TownMatch): number {
  if (isAmbiguous || !isDelimited(mention)) return CONFIDENCE.doubtful;
  const isQualified = evidence.state || evidence.county || evidence.zone || evidence.neighbour !== NONE;
  return isQualified ? CONFIDENCE.qualified : CONFIDENCE.alone;
}

function choosePlace(query: Query): Place | undefined {
  const { gazetteer } = query;
  const match = chooseTown(query);
  const area = chooseArea(query);
  if (area !== NONE && !(match && outranksArea(query, match, area))) return toPlace(gazetteer, area, CONFIDENCE.alone);
  return placeByZip(query, match) ?? (match && toPlace(gazetteer, match.town, townConfidence(match)));
}

/** Returns the best place for an address, or `undefined` if any answer would be a guess. */
export function findPlace(address: Address, home?: Home): Place | undefined {
  const gazetteer = loadGazetteer();
  const whole = wholeInStreet(address);
  const fromWhole = whole && findPlace(whole, home);
  if (fromWhole && (fromWhole.confidence ?? 0) >= CONFIDENCE.qualified) return fromWhole;
  const fromCity = address.parts.city
    ? choosePlace(parseQuery(gazetteer, address, { skipStreet: true, home }))
    : undefined;
  if (fromCity) return fromCity;
  const query = parseQuery(gazetteer, address, { skipStreet: false, home });
  return choosePlace(query) ?? (query.zone?.isCity ? toPartialPlace(gazetteer, query.zone.anchor) : undefined);
}

function describeHome(gazetteer: Gazetteer, { country, state }: Home, sample: Address[]): string | undefined {
  const lacksCountry = (address: Address): boolean =>
    !address.country &&
    !address.parts.country &&
    parseQuery(gazetteer, address, { skipStreet: false }).knownCountry === NONE;
  const isGuess = sample.some(lacksCountry);
  if (!isGuess && !state) return undefined;
  const name = [state?.area ?? [], country.area].flat().map((area) => gazetteer.label(area));
  const advice = isGuess ? `; to search only that country, give --country ${gazetteer.countryCode(country.area)}` : "";
  return `The first rows point to ${name.join(", ")}, so the offline provider prefers it among namesakes${advice}`;
}

/** Returns `findPlace` for a file that begins with these addresses. `isWhole` says that it has no others. */
export function placeFinder(sample: Address[], isWhole: boolean, log: Log): (address: Address) => Place | undefined {
  const gazetteer = loadGazetteer();
  const home = findHome(gazetteer, sample, isWhole);
  const note = home && describeHome(gazetteer, home, sample);
  if (note) log.info(note);
  return (address) => findPlace(address, home);
}

/** Returns the nearest town, or `undefined` if none is near. The first call builds the spatial index. */
export function nearestPlace(point: Point): Place | undefined {
  const gazetteer = loadGazetteer();
  findNearest ??= nearestTownFinder(gazetteer);
  return findNearest(point);
}

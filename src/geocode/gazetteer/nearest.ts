// Finds the town nearest to a point, by great-circle distance.

import { around, distance } from "geokdbush";
import KDBush from "kdbush";
import type { Point } from "../../util/geo.js";
import type { Place } from "../place.js";
import type { Gazetteer } from "./gazetteer.js";
import { CONFIDENCE, toPartialPlace, toPlace } from "./to-place.js";

/** The index has no coastlines, so only the distance shows that a point is at sea or in empty land. */
const MAX_KM = { inTown: 5, nearTown: 25, partialMatch: 100 };
/** Leaves are small because a search computes the distance to every town in each leaf that it visits. */
const TOWNS_PER_LEAF = 16;
/** These bound the search for the city that a district belongs to. */
const PARENT_CITY = { minLogPopulation: 4, maxKm: 30 };

/** Estimates how far a city's districts lie from its centre: 14 km for a million people. */
function cityRadiusKm(logPopulation: number): number {
  return Math.sqrt(10 ** logPopulation) / 70;
}

export function nearestTownFinder(gazetteer: Gazetteer): (point: Point) => Place | undefined {
  const { first, end } = gazetteer.range("town");
  const index = new KDBush(end - first, TOWNS_PER_LEAF);
  for (let town = first; town < end; town++) {
    const { lat, lng } = gazetteer.point(town);
    index.add(lng, lat);
  }
  index.finish();

  /** Finds the largest city that covers a district, so that Times Square gives New York City. */
  const cityOf = (district: number): number => {
    const { lat, lng } = gazetteer.point(district);
    const state = gazetteer.enclosing(district, "state") || gazetteer.country(district);
    const covers = (city: number): boolean =>
      gazetteer.logPopulation(city) >= PARENT_CITY.minLogPopulation &&
      !gazetteer.mayBeDistrict(city) &&
      gazetteer.contains(state, city) &&
      gazetteer.km(district, city) <= cityRadiusKm(gazetteer.logPopulation(city));
    const cities = around(index, lng, lat, Number.POSITIVE_INFINITY, PARENT_CITY.maxKm, (i) => covers(first + i));
    // Towns are stored in descending order of population.
    return cities.length > 0 ? first + Math.min(...cities) : district;
  };
  const knownCities = new Map<number, number>();

  return ({ lat, lng }) => {
    const [found] = around(index, lng, lat, 1, MAX_KM.partialMatch);
    if (found === undefined) return undefined;
    const nearest = first + found;
    if (gazetteer.mayBeDistrict(nearest) && !knownCities.has(nearest)) knownCities.set(nearest, cityOf(nearest));
    const town = knownCities.get(nearest) ?? nearest;
    const centre = gazetteer.point(nearest);
    const km = distance(lng, lat, centre.lng, centre.lat);
    if (km > MAX_KM.nearTown) return toPartialPlace(gazetteer, town);
    return toPlace(gazetteer, town, km > MAX_KM.inTown ? CONFIDENCE.alone : CONFIDENCE.qualified);
  };
}

// The town nearest to a point, by great-circle distance.

import { around, distance } from "geokdbush";
import KDBush from "kdbush";
import type { Point } from "../../util/geo.js";
import type { Place } from "../place.js";
import { CONFIDENCE, describe } from "./describe.js";
import type { Gazetteer } from "./gazetteer.js";

/** The gazetteer has no coasts, so open sea and empty land are both told by distance. */
const FARTHEST_KM = 100;
const NEARBY_KM = 25;
const IN_TOWN_KM = 5;
/** Small leaves: a search measures its way to every town in each leaf that it opens. */
const TOWNS_IN_LEAF = 16;
const CITY = { smallestSize: 4, widestKm: 30 };

/** How far a city's districts lie from its centre: 14 km for a million people. */
function reachKm(size: number): number {
  return Math.sqrt(10 ** size) / 70;
}

export function nearestTownFinder(gazetteer: Gazetteer): (point: Point) => Place | undefined {
  const { first, end } = gazetteer.range("town");
  const index = new KDBush(end - first, TOWNS_IN_LEAF);
  for (let town = first; town < end; town++) {
    const { lat, lng } = gazetteer.point(town);
    index.add(lng, lat);
  }
  index.finish();

  /** The largest city that reaches a district, so that Times Square is New York City. */
  const cityOf = (district: number): number => {
    const { lat, lng } = gazetteer.point(district);
    const state = gazetteer.enclosing(district, "state") || gazetteer.country(district);
    const reaches = (city: number): boolean =>
      gazetteer.size(city) >= CITY.smallestSize &&
      !gazetteer.mayBeDistrict(city) &&
      gazetteer.contains(state, city) &&
      gazetteer.km(district, city) <= reachKm(gazetteer.size(city));
    const cities = around(index, lng, lat, Number.POSITIVE_INFINITY, CITY.widestKm, (item) => reaches(first + item));
    // Towns are stored from the largest down.
    return cities.length > 0 ? first + Math.min(...cities) : district;
  };
  const knownCities = new Map<number, number>();

  return ({ lat, lng }) => {
    const [found] = around(index, lng, lat, 1, FARTHEST_KM);
    if (found === undefined) return undefined;
    const nearest = first + found;
    if (gazetteer.mayBeDistrict(nearest) && !knownCities.has(nearest)) knownCities.set(nearest, cityOf(nearest));
    const town = knownCities.get(nearest) ?? nearest;
    const centre = gazetteer.point(nearest);
    const km = distance(lng, lat, centre.lng, centre.lat);
    if (km > NEARBY_KM) return { ...describe(gazetteer, town, CONFIDENCE.doubtful), partial: true };
    return describe(gazetteer, town, km > IN_TOWN_KM ? CONFIDENCE.alone : CONFIDENCE.qualified);
  };
}

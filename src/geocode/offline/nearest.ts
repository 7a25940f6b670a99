// The town nearest to a point, by great-circle distance.

import { around, distance } from "geokdbush";
import KDBush from "kdbush";
import type { Place, Point } from "../place.js";
import { CONFIDENCE, describe } from "./describe.js";
import type { Gazetteer } from "./gazetteer.js";

/** The gazetteer has no coasts, so open sea and empty land are both told by distance. */
const FARTHEST_KM = 100;
const NEARBY_KM = 25;
const IN_TOWN_KM = 5;
/** Small leaves: a search measures its way to every town in each leaf that it opens. */
const TOWNS_IN_LEAF = 16;

export function nearestTownFinder(gazetteer: Gazetteer): (point: Point) => Place | undefined {
  const { first, end } = gazetteer.range("town");
  const index = new KDBush(end - first, TOWNS_IN_LEAF);
  for (let town = first; town < end; town++) {
    const { lat, lng } = gazetteer.point(town);
    index.add(lng, lat);
  }
  index.finish();
  return ({ lat, lng }) => {
    const [found] = around(index, lng, lat, 1, FARTHEST_KM);
    if (found === undefined) return undefined;
    const town = first + found;
    const centre = gazetteer.point(town);
    const km = distance(lng, lat, centre.lng, centre.lat);
    if (km > NEARBY_KM) return { ...describe(gazetteer, town, CONFIDENCE.doubtful), partial: true };
    return describe(gazetteer, town, km > IN_TOWN_KM ? CONFIDENCE.alone : CONFIDENCE.qualified);
  };
}

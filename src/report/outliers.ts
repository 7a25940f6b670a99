// Points that lie far from all others, by the standard of the file itself.
import { around, distance } from "geokdbush";
import KDBush from "kdbush";
import type { Spot, Spots } from "./spots.js";

/** So few points together are still alone: one mistake often comes twice. */
const SMALL_GROUP = 3;
/** With fewer points than this, a group of three is no small one. */
const ENOUGH_FOR_GROUPS = 20;
/** A point with a greater share of the rows is a centre of the data. */
const CENTRE_SHARE = 0.005;
const TIMES_USUAL_GAP = 10;
const LEAST_KM = 10;

/** Each one's distance from the rest in km, farthest first. */
export function findOutliers(spots: Spots): Map<Spot, number> {
  const all = spots.all();
  if (all.length < 2) return new Map();
  const index = new KDBush(all.length, 16);
  for (const { first } of all) index.add(first.lng, first.lat);
  index.finish();
  const neighbours = all.length < ENOUGH_FOR_GROUPS ? 1 : SMALL_GROUP;
  const gapOf = ({ first: { lat, lng }, rows }: Spot): number => {
    if (rows > Math.max(SMALL_GROUP, CENTRE_SHARE * spots.rows)) return 0;
    const { first: other } = all[around(index, lng, lat, neighbours + 1).at(-1) as number] as Spot;
    return distance(lng, lat, other.lng, other.lat);
  };
  const gaps = all.map((spot) => [spot, gapOf(spot)] as const).sort((a, b) => b[1] - a[1]);
  const usual = gaps[Math.ceil((gaps.length - 1) / 4)]?.[1] ?? 0;
  return new Map(gaps.filter(([, km]) => km > Math.max(LEAST_KM, TIMES_USUAL_GAP * usual)));
}

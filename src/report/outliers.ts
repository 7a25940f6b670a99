// Finds the points that lie far from all others, compared with the usual gap between points in the file.
import { around, distance } from "geokdbush";
import KDBush from "kdbush";
import type { Cluster, Clusters } from "./clusters.js";

/** A group this small still counts as isolated, because one mistake is often repeated. */
const MAX_GROUP_SIZE = 3;
/** With fewer points, three are a large share of the data, so only single points count as isolated. */
const MIN_POINTS_FOR_GROUPS = 20;
/** A point with a greater share of the rows is never an outlier. */
const MAX_ROW_SHARE = 0.005;
const MIN_GAP_RATIO = 10;
const MIN_GAP_KM = 10;

/** Maps each outlier to its distance from the other points in km, the farthest first. */
export type Outliers = Map<Cluster, number>;

export function findOutliers(clusters: Clusters): Outliers {
  const all = clusters.all();
  if (all.length < 2) return new Map();
  const index = new KDBush(all.length, 16);
  for (const { first } of all) index.add(first.lng, first.lat);
  index.finish();
  const neighbours = all.length < MIN_POINTS_FOR_GROUPS ? 1 : MAX_GROUP_SIZE;
  const gapOf = ({ first: { lat, lng }, rows }: Cluster): number => {
    if (rows > Math.max(MAX_GROUP_SIZE, MAX_ROW_SHARE * clusters.rows)) return 0;
    const { first: other } = all[around(index, lng, lat, neighbours + 1).at(-1) as number] as Cluster;
    return distance(lng, lat, other.lng, other.lat);
  };
  const gaps = all.map((cluster) => [cluster, gapOf(cluster)] as const).sort((a, b) => b[1] - a[1]);
  const usual = gaps[Math.ceil((gaps.length - 1) / 4)]?.[1] ?? 0;
  return new Map(gaps.filter(([, km]) => km > Math.max(MIN_GAP_KM, MIN_GAP_RATIO * usual)));
}

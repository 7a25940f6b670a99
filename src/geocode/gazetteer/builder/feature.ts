import type { Point } from "../../../util/geo.js";
import type { Kind } from "../layout.js";

/** A place while the index is being built. */
export interface Feature extends Point {
  kind: Kind;
  label: string;
  population: number;
  parent?: Feature;
  geonameId?: number;
  mayBeDistrict?: boolean;
  /** Areas only: the dotted GeoNames code. */
  path?: string;
  radiusKm?: number;
  /** Each key that finds the feature, with its `NAMING`. */
  keys: Map<string, number>;
}

/** The first naming given to a key stands. */
export function addKey(feature: Feature, key: string, naming: number): void {
  if (key && !feature.keys.has(key)) feature.keys.set(key, naming);
}

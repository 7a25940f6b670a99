import type { Point } from "../../../util/geo.js";
import type { FeatureKind } from "../index-file.js";

/** A place while the index is being built. */
export interface Feature extends Point {
  kind: FeatureKind;
  label: string;
  population: number;
  parent?: Feature;
  geonameId?: number;
  mayBeDistrict?: boolean;
  /** An area's dotted GeoNames code, such as "US.CA". */
  path?: string;
  radiusKm?: number;
  /** Each key that finds the feature, with its `NAME_TYPE`. */
  keys: Map<string, number>;
}

/** A key keeps the name type that it was first added with. */
export function addKey(feature: Feature, key: string, nameType: number): void {
  if (key && !feature.keys.has(key)) feature.keys.set(key, nameType);
}

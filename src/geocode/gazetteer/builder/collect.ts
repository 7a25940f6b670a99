// Gathers towns, ZIP codes and the areas around them into one list of features.

import type { Point } from "../../../util/geo.js";
import { countryName } from "../../countries.js";
import { roughKm } from "../distance.js";
import { codeKey, NAME_TYPE } from "../index-file.js";
import { keyOf } from "../normalize.js";
import { nameAreas } from "./area-names.js";
import { createTown, type Feature } from "./feature.js";
import { MIN_POPULATION, readAreaNames, readRecentTowns, readTowns, readZips } from "./sources.js";

const AREA_KINDS = ["country", "state", "county"] as const;

class Areas {
  readonly byPath = new Map<string, Feature>();
  readonly #names = readAreaNames();

  /** Returns the smallest named area on a path of codes. Areas are created on first use. */
  smallest(codes: string[]): Feature | undefined {
    const known = this.byPath.get(codes.join("."));
    if (known) return known;
    let parent: Feature | undefined;
    for (const [depth, kind] of AREA_KINDS.entries()) {
      const path = codes.slice(0, depth + 1).join(".");
      let area = this.byPath.get(path);
      if (!area) {
        const label = kind === "country" ? countryName(path) : this.#names.get(path);
        if (!label) break;
        area = { kind, label, path, parent, lat: 0, lng: 0, population: 0, keys: new Map() };
        this.byPath.set(path, area);
      }
      parent = area;
    }
    return parent;
  }
}

/** Packs a point into one number. Coordinates have five decimals, so the two cannot overlap. */
function pointKey({ lat, lng }: Point): number {
  return lat * 1e8 + lng;
}

/** Finds the towns that only the newer list has, and the US post towns that neither has, at their first ZIP code. */
function missingTowns(areas: Areas, towns: Feature[], zips: Feature[]): Feature[] {
  const inState = (parent: Feature | undefined, key: string): string =>
    `${(parent?.kind === "county" ? parent.parent : parent)?.path} ${key}`;
  const known = new Set(towns.flatMap(({ parent, keys }) => Array.from(keys.keys(), (key) => inState(parent, key))));
  // A town that was renamed or moved to another state is still at the same point.
  const points = new Set(towns.map(pointKey));
  const recent = [...readRecentTowns()]
    .filter((town) => !points.has(pointKey(town)))
    .map(({ codes, ...town }) => ({ ...town, parent: areas.smallest(codes) }));
  return [...recent, ...zips].flatMap(({ label, lat, lng, parent }) => {
    const key = inState(parent, keyOf(label));
    if (known.has(key)) return [];
    known.add(key);
    return createTown({ label, lat, lng, parent, population: MIN_POPULATION, mayBeDistrict: true });
  });
}

function median(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? 0;
}

/** Sets each area's population, centre and radius. It uses medians, as islands and the date line would skew a mean. */
function measureAreas(members: Feature[]): void {
  const membersByArea = new Map<Feature, Feature[]>();
  for (const member of members) {
    for (let area = member.parent; area; area = area.parent) {
      if (!membersByArea.has(area)) membersByArea.set(area, []);
      membersByArea.get(area)?.push(member);
      area.population += member.population;
    }
  }
  for (const [area, inside] of membersByArea) {
    area.lat = median(inside.map(({ lat }) => lat));
    area.lng = median(inside.map(({ lng }) => lng));
    area.radiusKm = median(inside.map(({ lat, lng }) => roughKm(lat, lng, area.lat, area.lng)));
  }
}

export function collectFeatures(): Feature[] {
  const areas = new Areas();
  const towns = readTowns().map(({ codes, alternates, ...town }) =>
    createTown({ ...town, parent: areas.smallest(codes) }, alternates),
  );
  const zips = Array.from(readZips(), ({ zip, codes, ...place }): Feature => {
    const keys = new Map([[codeKey.zip(zip), NAME_TYPE.code]]);
    return { kind: "postcode", ...place, population: 1, parent: areas.smallest(codes), keys };
  });
  const members = [...towns, ...missingTowns(areas, towns, zips), ...zips];
  measureAreas(members);
  nameAreas(areas.byPath);
  return [...areas.byPath.values(), ...members];
}

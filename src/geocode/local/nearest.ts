// The nearest house to a point, or else the nearest postcode of a list.
import type { Point } from "../../util/geo.js";
import { KM_PER_DEGREE } from "../gazetteer/distance.js";
import type { Place } from "../place.js";
import type { AddressIndex } from "./address-index.js";
import type { Area } from "./area.js";
import { TILE_DEGREES, tileOf } from "./format.js";
import { kmBetween, type Spot } from "./house-number.js";
import { toPlace } from "./to-place.js";

/** A point further than this from all of an index is outside it. The nearest reach is searched first. */
const HOUSE_KM = [0.05, 0.25];
const POSTCODE_KM = 3;

function idsAround(index: AddressIndex, { lat, lng }: Point, km: number): Set<number> {
  const dLat = km / KM_PER_DEGREE;
  const dLng = Math.min(1, dLat / Math.cos((lat * Math.PI) / 180));
  const ids = new Set<number>();
  for (let y = lat - dLat; y < lat + dLat + TILE_DEGREES; y += TILE_DEGREES) {
    const row = Math.min(y, lat + dLat);
    const last = tileOf({ lat: row, lng: lng + dLng });
    for (let tile = tileOf({ lat: row, lng: lng - dLng }); tile <= last; tile++)
      for (const id of index.tile(tile)) ids.add(id);
  }
  return ids;
}

function nearestHouse(index: AddressIndex, point: Point, reachKm: number): Spot | undefined {
  let [nearest, least]: [Spot | undefined, number] = [undefined, reachKm];
  for (const id of idsAround(index, point, reachKm)) {
    if (id < 0) continue;
    const street = index.street(id);
    for (const { lat, lng, label } of street.houses) {
      if (Math.abs(lat - point.lat) * KM_PER_DEGREE > least) continue;
      const km = kmBetween(point, { lat, lng });
      if (km < least) [nearest, least] = [{ lat, lng, label, street, precision: "rooftop", isExact: true }, km];
    }
  }
  return nearest;
}

export function nearestPlace(index: AddressIndex, point: Point): Place | undefined {
  for (const km of HOUSE_KM) {
    const spot = nearestHouse(index, point, km);
    if (spot) return toPlace(index.areas([spot.street.area])[0] as Area, spot, {});
  }
  const listed = [...idsAround(index, point, POSTCODE_KM)].flatMap((id) => (id < 0 ? -id : []));
  const [area] =
    listed.length > 0 ? index.areas(listed).toSorted((a, b) => kmBetween(point, a) - kmBetween(point, b)) : [];
  return area && kmBetween(point, area) <= POSTCODE_KM ? toPlace(area, undefined, {}) : undefined;
}

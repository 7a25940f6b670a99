// The local provider. It answers from the indexes that `geosluice index` has built.
import type { Defer } from "../../util/cleanup.js";
import { type Point, PRECISIONS } from "../../util/geo.js";
import type { Address, Place } from "../place.js";
import { AddressIndex } from "./address-index.js";
import { kmBetween } from "./house-number.js";
import { matchAddress } from "./match.js";
import { nearestPlace } from "./nearest.js";

/** Equally good answers from two indexes that lie further apart than this are two places. */
const SAME_PLACE_KM = { postcode: 25, other: 0.5 };

function openAll(paths: readonly string[], defer: Defer): AddressIndex[] {
  return paths.map((path) => {
    const index = new AddressIndex(path);
    defer(() => index.close());
    return index;
  });
}

const byPrecision = (a: Place, b: Place): number => PRECISIONS.indexOf(a.precision) - PRECISIONS.indexOf(b.precision);
const byQuality = (a: Place, b: Place): number => byPrecision(a, b) || (b.confidence ?? 0) - (a.confidence ?? 0);

export function addressFinder(paths: readonly string[], defer: Defer): (address: Address) => Place | undefined {
  const indexes = openAll(paths, defer);
  return (address) => {
    const [best, ...others] = indexes.flatMap((index) => matchAddress(index, address) ?? []).sort(byQuality);
    const reach = best?.precision === "postcode" ? SAME_PLACE_KM.postcode : SAME_PLACE_KM.other;
    return best && others.some((other) => byQuality(best, other) === 0 && kmBetween(best, other) > reach)
      ? undefined
      : best;
  };
}

export function pointFinder(paths: readonly string[], defer: Defer): (point: Point) => Place | undefined {
  const indexes = openAll(paths, defer);
  return (point) =>
    indexes
      .flatMap((index) => nearestPlace(index, point) ?? [])
      .sort((a, b) => byPrecision(a, b) || kmBetween(point, a) - kmBetween(point, b))[0];
}

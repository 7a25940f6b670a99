// What the gazetteer can tell of a register's points: their country, and whether they are degrees in the right order.
import { inputError } from "../../../util/errors.js";
import { isOnEarth, type Point } from "../../../util/geo.js";
import { nearestPlace } from "../../gazetteer/index.js";
import type { AddressPoint } from "./address-point.js";

/** The gazetteer has no borders, so the towns within about this many degrees must agree. */
const BORDER_DEGREES = 0.1;
const STEPS = [-BORDER_DEGREES, 0, BORDER_DEGREES];
const MAX_REMEMBERED = 50_000;
const countries = new Map<string, string>();

const nearestCountry = (lat: number, lng: number): string | undefined =>
  isOnEarth(lat, lng) ? nearestPlace({ lat, lng })?.country_code : undefined;

/** Returns "" near a border, or far from any town. */
export function countryAround(point: Point): string {
  const [lat, lng] = [point.lat.toFixed(1), point.lng.toFixed(1)];
  const cell = `${lat},${lng}`;
  if (!countries.has(cell)) {
    if (countries.size >= MAX_REMEMBERED) countries.clear();
    const found = STEPS.flatMap((up) => STEPS.flatMap((east) => nearestCountry(+lat + up, +lng + east) ?? []));
    countries.set(cell, new Set(found).size === 1 ? (found[0] as string) : "");
  }
  return countries.get(cell) ?? "";
}

function isSwapped({ lat, lng, country }: AddressPoint): boolean {
  if (!isOnEarth(lat, lng)) return isOnEarth(lng, lat);
  const [asGiven, swapped] = [nearestCountry(lat, lng), nearestCountry(lng, lat)];
  return country ? asGiven !== country && swapped === country : asGiven === undefined && swapped !== undefined;
}

/** Refuses a file if most of its first points are projected or swapped. `source` names the columns that hold them. */
export function checkCoordinates(sample: (AddressPoint & { line?: number })[], file: string, source: string): void {
  const refuseIfMost = (test: (point: AddressPoint) => boolean, problem: string): void => {
    const found = sample.filter(test);
    const [first] = found;
    if (first && found.length > sample.length / 2)
      throw inputError(
        file,
        first.line,
        `latitude ${first.lat} and longitude ${first.lng} (from ${source}) ${problem}`,
      );
  };
  refuseIfMost(
    ({ lat, lng }) => !isOnEarth(lat, lng) && !isOnEarth(lng, lat),
    "look projected, and an index needs degrees. Name other columns with --lat and --lng, or convert the file, as with ogr2ogr -t_srs EPSG:4326",
  );
  refuseIfMost(isSwapped, "look swapped. Name the right columns with --lat and --lng, or swap them in the file");
}

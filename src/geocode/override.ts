// A line of `--overrides` as a place.

import { NO_STATS } from "../flow/outcome.js";
import { filledText } from "../table/blanks.js";
import type { Value } from "../table/row.js";
import { PRECISIONS } from "../util/geo.js";
import { ADDRESS_PARTS, GEOGRAPHIES, type GeocodeResult } from "./fields.js";
import type { Place } from "./place.js";

export const OVERRIDE_PROVIDER = "override";

/** `selected` names the columns of `--select`. */
export function readOverride(field: (name: string) => Value, selected: string[]): GeocodeResult | undefined | string {
  const text = (name: string): string => filledText(field(name), true);
  const number = (given: string): number =>
    /^[+-]?\d*[.,]?\d+(e-\d+)?$/i.test(given) ? Number(given.replace(",", ".")) : Number.NaN;
  const [latText = "", lngText = ""] = [
    ["lat", "latitude"],
    ["lng", "lon", "longitude"],
  ].map((names) => names.map(text).find(Boolean));
  const absent = ["lat", "latitude"].every((name) => field(name) === undefined);
  if (latText === "" && lngText === "" && !absent) return undefined;
  const [lat, lng] = [number(latText), number(lngText)];
  if (!(Math.abs(lat) <= 90 && Math.abs(lng) <= 180)) return "lat and lng must be decimal degrees, within 90 and 180";
  const precision = PRECISIONS.find((name) => name === (text("precision").toLowerCase() || "unknown"));
  if (!precision) return `precision must be one of ${PRECISIONS.join(", ")}`;
  const place: Place = { lat, lng, precision };
  for (const name of ["formatted", "state_code", ...ADDRESS_PARTS, ...GEOGRAPHIES] as const)
    place[name] = text(name) || undefined;
  if (number(text("confidence")) >= 0) place.confidence = number(text("confidence"));
  if (text("partial")) place.partial = text("partial").toLowerCase() === "true";
  return {
    status: "ok",
    provider: OVERRIDE_PROVIDER,
    precision,
    answer: { place },
    values: selected.map(field),
    stats: NO_STATS,
  };
}

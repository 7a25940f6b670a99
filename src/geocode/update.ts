// What `--update` and `--overwrite` need to know about an earlier run's places.

import type { UpdateRules } from "../task/update.js";
import { PRECISIONS, type Precision } from "../util/geo.js";
import type { GeocodeResult } from "./fields.js";
import { OVERRIDE_PROVIDER } from "./override.js";

export function updateRules(minPrecision: Precision | undefined): UpdateRules<GeocodeResult> {
  const rank = (name: string): number => (PRECISIONS as readonly string[]).indexOf(name);
  return {
    point: ["lat", "lng"],
    thresholds: minPrecision && {
      flag: "--min-precision",
      field: "precision",
      areMissed: (cell) => rank(cell("precision")) > rank(minPrecision),
    },
    isNoBetter(cell, { status, answer, precision = "unknown" }) {
      if (cell("precision") === precision) return cell("formatted") === answer?.place?.formatted;
      return status === "imprecise" && cell("precision") !== "" && rank(cell("precision")) < rank(precision);
    },
    isOverride: (cell) => cell("provider") === OVERRIDE_PROVIDER,
  };
}

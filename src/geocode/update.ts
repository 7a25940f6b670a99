// What `--update` and `--overwrite` need to know about an earlier run's places.

import type { Row } from "../table/row.js";
import type { EarlierCell, UpdateRules } from "../task/update.js";
import { PRECISIONS } from "../util/geo.js";
import { countryCode } from "./countries.js";
import type { GeocodeResult } from "./fields.js";
import { OVERRIDE_PROVIDER } from "./override.js";
import type { Quality, QualityJudge } from "./quality.js";

/** `countryOf` gives a row's `--country`. */
export function updateRules(
  judge: QualityJudge,
  countryOf: (row: Row) => string | undefined,
): UpdateRules<GeocodeResult> {
  return {
    point: ["lat", "lng"],
    thresholds: judge.thresholds,
    fallsShort(cell, row) {
      const earlier = qualityOf(cell);
      return judge.missedBy(earlier, earlier.country_code && countryOf(row)) !== undefined;
    },
    isNoBetter(cell, { status, answer }, row) {
      const earlier = qualityOf(cell);
      if (!answer?.place || !earlier.precision) return false;
      const order = judge.compare(earlier, answer.place, countryOf(row));
      return order === 0 ? cell("formatted") === answer.place.formatted : status === "imprecise" && order < 0;
    },
    isOverride: (cell) => cell("provider") === OVERRIDE_PROVIDER,
  };
}

/** A spreadsheet may have rewritten the cells, as `TRUE` and `0,8`. */
function qualityOf(cell: EarlierCell): Quality {
  const [precision, country] = [cell("precision"), cell("country_code")];
  const confidence = Number.parseFloat(cell("confidence").replace(",", "."));
  return {
    precision: PRECISIONS.find((name) => name === precision),
    confidence: Number.isNaN(confidence) ? undefined : confidence,
    partial: cell("partial").toLowerCase() === "true",
    country_code: country === "" ? undefined : countryCode(country),
  };
}

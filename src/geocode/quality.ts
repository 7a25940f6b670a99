// What makes an answer good enough, and which of two is better. The chain and `--update` both judge by this.

import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { PRECISIONS } from "../util/geo.js";
import { isSameCountry } from "./countries.js";
import type { Place } from "./place.js";

/** What is judged of an answer. Whatever is not known of it passes. */
export type Quality = Partial<Pick<Place, "precision" | "confidence" | "partial" | "country_code">>;

/** An answer that misses one of these is `imprecise`. The gravest is first. */
export const CRITERIA = [
  { flag: "--country", field: "country_code", missed: "outside --country" },
  { flag: "--min-precision", field: "precision", missed: "below --min-precision" },
  { flag: "--no-partial", field: "partial", missed: "partial" },
  { flag: "--min-confidence", field: "confidence", missed: "below --min-confidence" },
] as const;
export type Criterion = (typeof CRITERIA)[number];

export type QualityOptions = Pick<Settings<GeoCommand>, "minPrecision" | "minConfidence" | "partial">;

/** In each method, `country` is the one that `--country` gives the row. */
export class QualityJudge {
  readonly #options: QualityOptions;

  constructor(options: QualityOptions) {
    this.#options = options;
  }

  /** The criteria that the user has set for all rows. */
  get thresholds(): Criterion[] {
    const { minPrecision, minConfidence, partial } = this.#options;
    const isSet = { country_code: false, precision: minPrecision, partial: !partial, confidence: minConfidence };
    return CRITERIA.filter(({ field }) => isSet[field]);
  }

  /** The gravest criterion that the answer misses; none if it is ok. */
  missedBy(quality: Quality, country: string | undefined): Criterion | undefined {
    return CRITERIA.find(({ field }) => this.#gap(field, quality, country) > 0);
  }

  /**
   * Negative if `a` is the better answer. An ok answer beats one that is not; then comes one in the right country, then
   * the more precise one, then the one that is nearer to the other thresholds.
   */
  compare(a: Quality, b: Quality, country: string | undefined): number {
    const by = (measure: (quality: Quality) => number): number => measure(a) - measure(b);
    const byGap = (field: Criterion["field"]): number => by((quality) => this.#gap(field, quality, country));
    return (
      by((quality) => Number(this.missedBy(quality, country) !== undefined)) ||
      byGap("country_code") ||
      by(({ precision = "unknown" }) => PRECISIONS.indexOf(precision)) ||
      byGap("partial") ||
      byGap("confidence")
    );
  }

  /** How far the answer falls short in one respect; 0 if it does not. */
  #gap(field: Criterion["field"], quality: Quality, country: string | undefined): number {
    const { minPrecision = "unknown", minConfidence = 0, partial: allowsPartial } = this.#options;
    const { country_code, precision = minPrecision, partial, confidence = minConfidence } = quality;
    if (field === "country_code") return country && country_code && !isSameCountry(country, country_code) ? 1 : 0;
    if (field === "precision") return Math.max(0, PRECISIONS.indexOf(precision) - PRECISIONS.indexOf(minPrecision));
    if (field === "partial") return partial && !allowsPartial ? 1 : 0;
    return Math.max(0, minConfidence - confidence);
  }
}

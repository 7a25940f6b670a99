// Splits a street line that has its house number at either end.

import type { Place } from "./place.js";

const NUMBER = "(?<house_number>\\d+[a-z]?(?:[-/]\\d+)?)";
const LEADING_NUMBER = new RegExp(`^${NUMBER},? (?<street>.*\\p{L}.*)$`, "iu");
const TRAILING_NUMBER = new RegExp(`^(?<street>[^\\d,]+),? ${NUMBER}$`, "iu");

export function splitStreetLine(line: string | undefined): Pick<Place, "house_number" | "street"> {
  return { street: line, ...(LEADING_NUMBER.exec(line ?? "") ?? TRAILING_NUMBER.exec(line ?? ""))?.groups };
}

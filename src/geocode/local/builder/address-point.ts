// One point of a register, cleaned, and the reasons for which one is left out.
import { isOnEarth, type Point } from "../../../util/geo.js";
import { numberOf } from "../houses.js";

export const FIELDS = ["number", "street", "city", "state", "postcode", "country"] as const;
export type Field = (typeof FIELDS)[number];

/** No text holds a control character, so tabs can join them. A point from a list of postcodes has no street. */
export interface AddressPoint extends Point, Record<Field, string> {
  /** The town's other names, joined by `|`. */
  aliases: string;
}

/** Counts by reason. A reason reads on from a count, as in "3 with no street". */
export type Skipped = Record<string, number>;

const MAX_LABEL_CHARACTERS = 40;
const PLACEHOLDER_NUMBER = /^(0|9{5,})$/;
const PLACEHOLDER_STREET = /^(#|(unknown|unnamed|none|null)$)/i;
const UNTIDY = /[^\S ]|[\p{Cc}\p{Cs}]| {2}|^ | $/u;

export function tidy(text: string): string {
  return UNTIDY.test(text) ? text.replace(/[\s\p{Cc}\p{Cs}]+/gu, " ").trim() : text;
}

/** Registers pad numbers with zeros, and a spreadsheet may add a fraction. */
export function tidyLabel(label: string): string {
  return label.replace(/^0+(?=\d)|(?<=^\d+)\.0+$/g, "");
}

export function whyNoPosition({ lat, lng }: Point): string | undefined {
  if (Number.isNaN(lat + lng) || (lat === 0 && lng === 0)) return "with no coordinates";
  return isOnEarth(lat, lng) ? undefined : "with coordinates out of range";
}

export function whyNoHouse({ number, street }: AddressPoint): string | undefined {
  if (!/[\p{L}\p{N}]/u.test(street) || PLACEHOLDER_STREET.test(street)) return "with no street";
  const value = numberOf(number);
  if (value === undefined || number.length > MAX_LABEL_CHARACTERS) return "with no house number";
  return PLACEHOLDER_NUMBER.test(String(value)) ? "with the number 0 or a placeholder" : undefined;
}

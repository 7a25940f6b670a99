// A number cell gives what it shows, unless that hides a part of its value; then it gives the whole value.

import { format, getFormatDateInfo, getFormatFromId, getFormatInfo, parseDate, parseNumber, parseValue } from "numfmt";
import { type Column, Json, textOf, type Value } from "../../table/row.js";
import { UNIT_MS } from "../../util/duration.js";

export const DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.(\d+))?$/;
const ISO_DATE = "yyyy-mm-dd";
const LONGEST_PATTERN = 255;
const DAYS_TO_1904 = 1462;
const LAST_DAY = 2_958_465;

export interface SheetColumn extends Column {
  /** The number formats of its first cells, by which an xlsx output makes numbers and dates of their text again. */
  readonly patterns?: readonly string[];
}

/** Dates that follow the viewer's language have no one look, and are given as ISO 8601. */
export function patternOf(id: number, code: string | undefined): string | undefined {
  if (code === undefined && id === 22) return `${ISO_DATE} hh:mm`;
  const local = id === 14 || (id >= 27 && id <= 31) || (id >= 34 && id <= 36) || (id >= 50 && id <= 58);
  if (code === undefined ? local : /^\[\$-(F800|x-sysdate)\]/i.test(code)) return ISO_DATE;
  const pattern = code ?? (id < 164 ? getFormatFromId(id) : "");
  return /^(General|@|)$/i.test(pattern) || pattern.length > LONGEST_PATTERN ? undefined : pattern;
}

export function significantDigits(decimal: string): string {
  return decimal.replace(/e.*|\D/gi, "").replace(/^0+|(?<!0)0+$/g, "");
}

/** `stored` is the cell's value as the file spells it. */
export function shown(stored: string, pattern: string | undefined, from1904 = false): Value {
  const whole = wholeValue(stored);
  if (pattern === undefined || typeof whole !== "number") return whole;
  const { type, isDate } = getFormatInfo(pattern);
  if (type === "error" || type === "scientific") return whole;
  if (isDate) return shownDate(Number(stored), pattern, from1904) ?? whole;
  const text = format(pattern, whole, { throws: false }).trim();
  const plain = textOf(whole);
  const complete =
    type === "fraction"
      ? parseNumber(text.replace(/ +/g, " "))?.value === whole
      : text.replace(/\D/g, "").includes(plain.replace(/^[-0.]+(?=\d)|\./g, "")) && (whole >= 0 || text.includes("-"));
  if (!complete || text === plain) return whole;
  return DECIMAL.test(text) ? new Json(text) : text;
}

function wholeValue(stored: string): Value {
  const value = Number(stored) + 0;
  if (!Number.isFinite(value)) return stored;
  if (Number.isInteger(value))
    return !Number.isSafeInteger(value) && /^-?[1-9]\d*$/.test(stored) ? new Json(stored) : value;
  if (stored.length < 16) return value;
  // A run of zeros or nines up to the 15th digit is the noise of binary sums: 0.30000000000000004.
  const rounded = value.toPrecision(15);
  return significantDigits(rounded).length <= 12 && Math.abs(value) < 1e11 ? Number(rounded) : value;
}

function shownDate(stored: number, pattern: string, from1904: boolean): string | undefined {
  const { year, month, day, hours, minutes, seconds } = getFormatDateInfo(pattern);
  const code = pattern.replace(/"[^"]*"|\\./g, "");
  const elapsed = /\[(h+|m+|s+)\]/i.test(code);
  const timeOnly = elapsed || (!year && !day && (hours || seconds) && stored < 1);
  const serial = stored + (from1904 && !timeOnly ? DAYS_TO_1904 : 0);
  if (stored < 0 || serial >= LAST_DAY + 1) return undefined;
  const ms = Math.round(stored * UNIT_MS.d) % UNIT_MS.d;
  const hidesDate = !timeOnly && !(/yyy/i.test(code) && month && day);
  const hidesTime =
    (ms >= 3_600_000 && !hours && !elapsed) ||
    (ms % 3_600_000 > 0 && !minutes && !seconds) ||
    (ms % 60_000 > 0 && !seconds) ||
    (ms % 1000 > 0 && !/s\]?\.0/i.test(code));
  if (!hidesDate && !hidesTime) return format(pattern, serial, { throws: false }).trim();
  const clock = ms % 1000 > 0 ? "mm:ss.000" : "mm:ss";
  return format(timeOnly ? `[hh]:${clock}` : ms > 0 ? `${ISO_DATE} hh:${clock}` : ISO_DATE, serial);
}

/** The number that gives exactly this text in one of these formats. */
export function numberBehind(text: string, patterns: readonly string[]): [number, string] | undefined {
  if (text.length > LONGEST_PATTERN || !/\d/.test(text)) return undefined;
  const readings = [
    () => parseValue(text)?.value,
    () => parseDate(text, { locale: "en-GB" })?.value,
    () => parseDate(text, { locale: "de" })?.value,
    () => Number(text.replace(/[^\d.]/g, "")) * (text.startsWith("-") ? -1 : 1),
  ];
  for (const read of readings) {
    const value = read();
    if (typeof value !== "number" || !(Math.abs(value) < 1e15)) continue;
    const pattern = patterns.find((candidate) => {
      const again = shown(String(value), candidate);
      return typeof again !== "number" && textOf(again) === text;
    });
    if (pattern) return [value, pattern];
  }
  return undefined;
}

// A number cell is read as the spreadsheet displays it. If its format hides part of the value, it is read in full.

import { format, getFormatDateInfo, getFormatFromId, getFormatInfo, parseDate, parseNumber, parseValue } from "numfmt";
import { type Column, Json, textOf, type Value } from "../../table/row.js";
import { UNIT_MS } from "../../util/duration.js";

export const DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.(\d+))?$/;
const ISO_DATE = "yyyy-mm-dd";
const MAX_PATTERN_LENGTH = 255;
const DAYS_TO_1904 = 1462;
/** 9999-12-31, as a serial number. */
const LAST_DAY = 2_958_465;

export interface SheetColumn extends Column {
  /** The number formats of its first cells. The xlsx writer uses them to turn text back into numbers and dates. */
  readonly patterns?: readonly string[];
}

/** A style's number format; undefined for General. Date formats that depend on the viewer's locale become ISO 8601. */
export function patternOf(id: number, code: string | undefined): string | undefined {
  if (code === undefined && id === 22) return `${ISO_DATE} hh:mm`;
  const local = id === 14 || (id >= 27 && id <= 31) || (id >= 34 && id <= 36) || (id >= 50 && id <= 58);
  if (code === undefined ? local : /^\[\$-(F800|x-sysdate)\]/i.test(code)) return ISO_DATE;
  const pattern = code ?? (id < 164 ? getFormatFromId(id) : "");
  return /^(General|@|)$/i.test(pattern) || pattern.length > MAX_PATTERN_LENGTH ? undefined : pattern;
}

export function significantDigits(decimal: string): string {
  return decimal.replace(/e.*|\D/gi, "").replace(/^0+|(?<!0)0+$/g, "");
}

/** `stored` is the cell's value as written in the XML. */
export function displayed(stored: string, pattern: string | undefined, from1904 = false): Value {
  const full = fullValue(stored);
  if (pattern === undefined || typeof full !== "number") return full;
  const { type, isDate } = getFormatInfo(pattern);
  if (type === "error" || type === "scientific") return full;
  if (isDate) return displayedDate(Number(stored), pattern, from1904) ?? full;
  const text = format(pattern, full, { throws: false }).trim();
  const plain = textOf(full);
  const complete =
    type === "fraction"
      ? parseNumber(text.replace(/ +/g, " "))?.value === full
      : text.replace(/\D/g, "").includes(plain.replace(/^[-0.]+(?=\d)|\./g, "")) && (full >= 0 || text.includes("-"));
  if (!complete || text === plain) return full;
  return DECIMAL.test(text) ? new Json(text) : text;
}

function fullValue(stored: string): Value {
  const value = Number(stored) + 0;
  if (!Number.isFinite(value)) return stored;
  if (Number.isInteger(value))
    return !Number.isSafeInteger(value) && /^-?[1-9]\d*$/.test(stored) ? new Json(stored) : value;
  if (stored.length < 16) return value;
  // A run of zeros or nines up to the 15th digit is the noise of binary sums: 0.30000000000000004.
  const rounded = value.toPrecision(15);
  return significantDigits(rounded).length <= 12 && Math.abs(value) < 1e11 ? Number(rounded) : value;
}

function displayedDate(stored: number, pattern: string, from1904: boolean): string | undefined {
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

/** Reverses `displayed`: finds a number, and one of these formats, that display as exactly this text. */
export function parseDisplayed(text: string, patterns: readonly string[]): [number, string] | undefined {
  if (text.length > MAX_PATTERN_LENGTH || !/\d/.test(text)) return undefined;
  const parsers = [
    () => parseValue(text)?.value,
    () => parseDate(text, { locale: "en-GB" })?.value,
    () => parseDate(text, { locale: "de" })?.value,
    () => Number(text.replace(/[^\d.]/g, "")) * (text.startsWith("-") ? -1 : 1),
  ];
  for (const parse of parsers) {
    const value = parse();
    if (typeof value !== "number" || !(Math.abs(value) < 1e15)) continue;
    const pattern = patterns.find((candidate) => {
      const again = displayed(String(value), candidate);
      return typeof again !== "number" && textOf(again) === text;
    });
    if (pattern) return [value, pattern];
  }
  return undefined;
}

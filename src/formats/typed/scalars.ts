// Exact text for decimals, dates and times, and back. A parser returns undefined rather than round.

import type { TimeUnit } from "../../table/native.js";
import { UNIT_MS } from "../../util/duration.js";

/** The calendar repeats every 400 years, which lets us handle years outside the range of Date. */
const CYCLE_DAYS = 146_097;

const pad = (number: number | bigint, digits: number): string => String(number).padStart(digits, "0");
export const perDay = (unit: TimeUnit): bigint => 86_400n * 10n ** BigInt(unit);

export function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = pad(unscaled < 0n ? -unscaled : unscaled, scale + 1);
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function parseDecimal(text: string, scale: number): bigint | undefined {
  const [, whole, fraction = ""] = /^(-?(?:0|[1-9]\d{0,200}))(?:\.(\d{1,200}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const factor = 10n ** BigInt(Math.abs(scale - fraction.length));
  if (scale >= fraction.length) return digits * factor;
  return digits % factor === 0n ? digits / factor : undefined;
}

export function dateText(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date((days - cycles * CYCLE_DAYS) * UNIT_MS.d);
  const year = date.getUTCFullYear() + cycles * 400;
  const yearText = year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? "-" : "+") + pad(Math.abs(year), 6);
  return `${yearText}-${pad(date.getUTCMonth() + 1, 2)}-${pad(date.getUTCDate(), 2)}`;
}

export function parseDate(text: string): number | undefined {
  const [, year, month, day] = /^([+-]?\d{4,12})-(\d\d)-(\d\d)$/.exec(text) ?? [];
  const cycles = Math.floor((Number(year) - 2000) / 400);
  const days = Date.UTC(Number(year) - cycles * 400, Number(month) - 1, Number(day)) / UNIT_MS.d + cycles * CYCLE_DAYS;
  return year !== undefined && dateText(days) === text ? days : undefined;
}

const secondsText = (count: bigint, unit: TimeUnit): string =>
  unit === 0 ? String(count) : decimalText(count, unit).replace(/\.0+$|(?:000)+$/, "");

export function timeText(count: bigint, unit: TimeUnit): string {
  const minute = 60n * 10n ** BigInt(unit);
  const [minutes, rest] = [count / minute, count % minute];
  return `${pad(minutes / 60n, 2)}:${pad(minutes % 60n, 2)}:${rest * 6n < minute ? "0" : ""}${secondsText(rest, unit)}`;
}

export function parseTime(text: string, unit: TimeUnit): bigint | undefined {
  const [, hours, minutes, seconds, fraction = ""] = /^(\d\d):([0-5]\d):([0-5]\d)(\.\d+)?$/.exec(text) ?? [];
  const count = parseDecimal(`${Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)}${fraction}`, unit);
  return count !== undefined && count <= perDay(unit) ? count : undefined;
}

export function timestampText(count: bigint, unit: TimeUnit, zoned: boolean): string {
  const day = perDay(unit);
  const time = ((count % day) + day) % day;
  return `${dateText(Number((count - time) / day))}T${timeText(time, unit)}${zoned ? "Z" : ""}`;
}

export function parseTimestamp(text: string, unit: TimeUnit, zoned: boolean): bigint | undefined {
  const [, date = "", clock = "", zone] = /^([\d+-]+)[T ]([\d:.]+)(Z)?$/.exec(text) ?? [];
  const [days, time] = [parseDate(date), parseTime(clock, unit)];
  if (days === undefined || time === undefined || zoned !== Boolean(zone)) return undefined;
  return BigInt(days) * perDay(unit) + time;
}

export function durationText(count: bigint, unit: TimeUnit): string {
  return count < 0n ? `-${durationText(-count, unit)}` : `PT${secondsText(count, unit)}S`;
}

export function parseDuration(text: string, unit: TimeUnit): bigint | undefined {
  const [, sign, seconds] = /^(-?)PT([\d.]+)S$/.exec(text) ?? [];
  return parseDecimal(`${sign}${seconds}`, unit);
}

/** The number with the fewest digits that is still this 32-bit float: 0.1, not 0.10000000149011612. */
export function shortestFloat32(float: number): number {
  // Six digits always survive, so a shorter number shows as six that end in zeros.
  for (let digits = 6; digits <= 9 && float !== 0; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}

/** An IEEE 754 half-precision float, from its bits. */
export function float16(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

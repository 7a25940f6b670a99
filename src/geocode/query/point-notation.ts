// Parses decimal degrees, degrees-minutes-seconds, WKT and GeoJSON. Ambiguous text is rejected.
import { type Axis, axisOf } from "./point-headers.js";

export interface Angle {
  degrees: number;
  /** The axis that a hemisphere letter implies. */
  axis?: Axis;
}

/** The two angles, or the reason why the text is not a pair. */
export type Pair = [lat: Angle, lng: Angle] | string;

const MAX_CHARACTERS = 200;
const DECIMAL = /^[+-]?(?!0\d{3})(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
/** O is not accepted, because it is east in German, and west in French and Spanish. */
const SIGNED = /^([NSEW]?) ?([+-]?)(\d.*?) ?([NSEW]?)$/i;
const SEXAGESIMAL =
  /^(\d{1,3}(?:\.\d+)?)(?: ?°|(?: ?° ?|[: ])(\d\d?(?:\.\d+)?)(?: ?'|(?: ?' ?|[: ])(\d\d?(?:\.\d+)?)(?: ?")?)?)?$/;
const WKT = /^(?:SRID=4326; ?)?POINT ?Z?M? ?\( ?(\S+) ([^\s)]+)(?: [-\d.]+){0,2} ?\)$/i;
const SEPARATOR = / ?[,;/|] ?| |(?<=[NSEW])(?=\d)|(?<=[\d°'"])(?=[NSEW])/gi;
const UNREADABLE = "is not a latitude and a longitude";

function normalize(text: string): string {
  return text
    .replace(/[\u200b-\u200f]/g, "")
    .replace(/[０-９．，]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−‐‑‒–—－]/g, "-")
    .replace(/[º˚]|deg/gi, "°")
    .replace(/[′’‘´`ʹ]/g, "'")
    .replace(/[″”“ʺ]|''/g, '"')
    .replace(/\s+/g, " ")
    .trim();
}

export function readAngle(text: string): Angle | undefined {
  if (text.length > MAX_CHARACTERS) return undefined;
  return angleOf(DECIMAL.test(text) ? text : normalize(text));
}

function angleOf(text: string): Angle | undefined {
  // Adding 0 turns -0 into 0.
  if (DECIMAL.test(text)) return { degrees: Number(text.replace(",", ".")) + 0 };
  const [, before = "", sign, body = "", after = ""] = SIGNED.exec(text) ?? [];
  const letter = (before + after).toUpperCase();
  const [, ...found] = SEXAGESIMAL.exec(body.replace(",", ".")) ?? [];
  const parts = found.filter((part) => part !== undefined);
  const [whole, minutes = 0, seconds = 0] = parts.map(Number);
  if (whole === undefined || minutes >= 60 || seconds >= 60) return undefined;
  if (letter.length > 1 || (letter && sign) || parts.slice(0, -1).some((part) => part.includes("."))) return undefined;
  // `48 15` may be a pair, and the s of `48°15'30s` may be seconds.
  if ((!letter && /^\d+ [\d.,]+$/.test(body)) || (parts.length === 3 && /\ds$/.test(text))) return undefined;
  const size = parts.length === 1 ? whole : Number((whole + minutes / 60 + seconds / 3600).toFixed(8));
  const degrees = (sign === "-" || letter === "S" || letter === "W" ? -size : size) + 0;
  return letter ? { degrees, axis: "NS".includes(letter) ? "lat" : "lng" } : { degrees };
}

/** `first` is the axis that comes first, if the column's header says so. */
export function readPair(cell: string, first?: Axis): Pair {
  if (cell.length > MAX_CHARACTERS) return UNREADABLE;
  if (cell.startsWith("{")) return readObject(cell);
  const text = normalize(cell);
  const [, x, y] = WKT.exec(text) ?? [];
  if (x && y) return pairOf(y, x);
  const [split, ...others] = possibleSplits(text.replace(/^\((.*)\)$|^\[(.*)\]$/, "$1$2").trim());
  if (!split) return UNREADABLE;
  if (others.length > 0) return "can be read in two ways; put a semicolon between latitude and longitude";
  const leading = split[0].axis ?? first;
  // GeoJSON's arrays have the longitude first, and most others the latitude.
  if (!leading && text.startsWith("[")) return "may be in either order; call the column lat_lng or lng_lat";
  return leading === "lng" ? [split[1], split[0]] : split;
}

/** Returns every way to split the text into two angles of the same notation. */
function possibleSplits(text: string): [Angle, Angle][] {
  return [...text.matchAll(SEPARATOR)].flatMap(({ 0: gap, index }): [Angle, Angle][] => {
    const [left, right] = [text.slice(0, index), text.slice(index + gap.length)];
    const [a, b] = [angleOf(left), angleOf(right)];
    if (!a || !b || !a.axis !== !b.axis || left.includes("°") !== right.includes("°")) return [];
    const mixedMarks = (left + right).includes(".") && (left + right).includes(",");
    return mixedMarks ? [] : [[a, b]];
  });
}

function pairOf(lat: unknown, lng: unknown): Pair {
  const [a, b] = [lat, lng].map((value) => (typeof value === "object" ? undefined : readAngle(String(value))));
  return a && b ? [a, b] : UNREADABLE;
}

/** A GeoJSON point, or an object with keys such as `lat` and `lon`. */
function readObject(text: string): Pair {
  try {
    const object = JSON.parse(text);
    if (object.type === "Point" && Array.isArray(object.coordinates) && !object.crs) {
      return pairOf(object.coordinates[1], object.coordinates[0]);
    }
    const member = (axis: Axis): unknown => {
      const keys = Object.keys(object).filter((key) => axisOf(key) === axis);
      return keys.length === 1 ? object[keys[0] as string] : undefined;
    };
    return pairOf(member("lat"), member("lng"));
  } catch {
    return UNREADABLE;
  }
}

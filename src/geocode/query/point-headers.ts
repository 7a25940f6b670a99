// Finds a table's coordinate columns by their headers.

import { wordsOf } from "../../table/columns.js";
import type { Columns } from "../../table/row.js";

export type Axis = "lat" | "lng";

/** If both names are the same, that column holds pairs. */
export type PointColumns = Record<Axis, string>;

interface PointHeader {
  kind: Axis | "pair";
  /** The header often means something else. */
  weak?: boolean;
  /** For a pair, the axis that the header names first. */
  first?: Axis;
}

interface PointColumn extends PointHeader {
  name: string;
  /** The rest of the header: `shop` in `shop_latitude`. */
  group: string;
}

const LAT = "lat|latitude|lattitude|latitud|latitudine|breitengrad|breedtegraad";
const LNG = "lng|lon|long|longitude|longitud|longitudine|langengrad|laengengrad|lengtegraad";
const PAIR =
  "(geo)?(coordinates?|coords?|koordinaten|coordonnees|coordenadas)|geopoint(2d)?|geolocation|gps|wkt|geom|geometry";
const PATTERNS = (
  [
    [`(${LAT})(and)?(${LNG})|yx`, { kind: "pair", first: "lat" }],
    [`(${LNG})(and)?(${LAT})|xy`, { kind: "pair", first: "lng" }],
    [`(geo|gps)?(${LAT})`, { kind: "lat" }],
    [`(geo|gps)?(${LNG})`, { kind: "lng" }],
    ["(coord|point|geo|gps|location)?y(coord|coordinate)?|breite", { kind: "lat", weak: true }],
    ["(coord|point|geo|gps|location)?x(coord|coordinate)?|lange|laenge", { kind: "lng", weak: true }],
    [PAIR, { kind: "pair" }],
    ["location|point|position", { kind: "pair", weak: true }],
  ] satisfies [string, PointHeader][]
).map(([terms, meaning]): [RegExp, PointHeader] => [new RegExp(`^(${terms})$`), meaning]);
/** These words add nothing to a header: `Latitude (WGS84)` is `latitude`. */
const NOISE_WORD = /^(wgs|84|4326|dd|dms|deg|degrees|decimal|the)$/;
/** These words give a header another meaning: `gps_accuracy`, `lat_rad`. */
const VETO_WORD =
  /^(id|type|source|status|system|accuracy|precision|error|time|date|ref|dir|rad|radians|min|max|delta|e)$/;

export function classifyHeader(header: string): Omit<PointColumn, "name"> | undefined {
  const words = header.length > 80 ? [] : wordsOf(header).filter((word) => !NOISE_WORD.test(word));
  if (words.some((word) => VETO_WORD.test(word))) return undefined;
  for (const [pattern, meaning] of PATTERNS) {
    // A weak term counts only as the whole header: `size_x` is not a longitude.
    const minLength = Math.max(1, words.length - (meaning.weak ? 0 : 2));
    for (let length = words.length; length >= minLength; length--) {
      for (let start = 0; start + length <= words.length; start++) {
        if (!pattern.test(words.slice(start, start + length).join(""))) continue;
        return { ...meaning, group: words.toSpliced(start, length).join(" ") };
      }
    }
  }
  return undefined;
}

export function axisOf(header: string): Axis | undefined {
  const kind = classifyHeader(header)?.kind;
  return kind === "pair" ? undefined : kind;
}

/** Tests whether a cell is certainly the header of a coordinate column and not a title. */
export function isPointHeader(name: string): boolean {
  const found = classifyHeader(name);
  return found !== undefined && (found.group === "" || !/\s/.test(name.trim()));
}

function candidatesOf(columns: Columns): PointColumn[] {
  return columns.flatMap(({ name, label }) => {
    const found = classifyHeader(label ?? name);
    return found ? [{ name, ...found }] : [];
  });
}

/** Finds the columns that may hold `axis`, given that the column `name` holds the other axis. */
export function partnersOf(columns: Columns, name: string, axis: Axis): { sure: string[]; possible: string[] } {
  const all = candidatesOf(columns);
  const own = all.find((column) => column.name === name);
  const possible = own?.kind === "pair" ? [] : all.filter((column) => column.kind === axis && column !== own);
  const sure = possible.filter(({ group, weak }) => group === (own?.group ?? "") && weak === own?.weak);
  return { sure: sure.map((column) => column.name), possible: possible.map((column) => column.name) };
}

interface RankedColumns extends PointColumns {
  /** The lowest rank wins. */
  rank: number;
}

const WEAK_RANK = 4;

function choicesIn(columns: Columns): RankedColumns[] {
  const all = candidatesOf(columns);
  const choices = all.flatMap(({ name, kind, weak, group }): RankedColumns[] => {
    const rank = (weak ? WEAK_RANK : 0) + (kind === "pair" ? 2 : 0) + (group === "" ? 0 : 1);
    if (kind === "pair") return [{ lat: name, lng: name, rank }];
    const partners = all.filter((other) => other.kind === "lng" && other.group === group && other.weak === weak);
    return kind === "lat" ? partners.map((other) => ({ lat: name, lng: other.name, rank })) : [];
  });
  const headerless = columns.map(({ name }) => name).join() === "column_1,column_2";
  return headerless ? [{ lat: "column_1", lng: "column_2", rank: WEAK_RANK }] : choices.sort((a, b) => a.rank - b.rank);
}

/** Returns the best guess, if there is one. Columns that an earlier run added come last. */
export function findPointColumns(columns: Columns, prefix: string): (PointColumns & { sure: boolean }) | undefined {
  const [only, second] = columns;
  if (only && !second) return { lat: only.name, lng: only.name, sure: true };
  const isAdded = ({ name }: { name: string }): boolean => prefix !== "" && name.startsWith(prefix);
  const own = choicesIn(columns.filter((column) => !isAdded(column)));
  const added = choicesIn(columns.filter(isAdded));
  const [best, next] = own.length > 0 ? own : added;
  if (!best) return undefined;
  // Beside `geo_lat`, a `location` may be the address that was geocoded or the point that was reversed.
  const isAmbiguous = best.rank >= WEAK_RANK && own.length > 0 && added.length > 0;
  return { lat: best.lat, lng: best.lng, sure: !isAmbiguous && next?.rank !== best.rank };
}

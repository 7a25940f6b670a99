// Finds a house number on a street: the house itself, a place between its neighbours, or the middle of a short street.
import type { Point, Precision } from "../../util/geo.js";
import { roughKm } from "../gazetteer/distance.js";
import type { Street } from "./area.js";
import type { House } from "./houses.js";
import type { HouseNumber } from "./readings.js";

export interface Spot extends Point {
  street: Street;
  precision: Precision;
  label?: string;
  /** It is the number that was asked for, suffix and all. */
  isExact: boolean;
}

/** Candidates that lie further apart than this are two places, and no answer may be further off. */
const MAX_KM = 0.5;
const EITHER_SIDE = { numbers: 8, km: 0.1 };
const LATIN_SUFFIXES: Record<string, string> = { bis: "b", ter: "t", quater: "q", "½": "1/2" };

export const kmBetween = (a: Point, b: Point): number => roughKm(a.lat, a.lng, b.lat, b.lng);

function suffixKey(suffix: string): string {
  const plain = suffix.toLowerCase().replace(/[\s.-]/g, "");
  return LATIN_SUFFIXES[plain] ?? plain;
}

const suffixOf = ({ label }: House): string => suffixKey(label.replace(/^\D*\d+/, ""));

/** Whether a label such as `1-9` covers the number. */
function covers({ number: first, label }: House, number: number): boolean {
  const last = Number(/^\d+\D?\s*[-–/]\s*(\d+)/.exec(label)?.[1]);
  return first < number && number <= last && ((last - first) % 2 === 1 || (number - first) % 2 === 0);
}

type Located = [House, Street];

function housesWhere(streets: Street[], test: (house: House) => boolean): Located[] {
  const found: Located[] = [];
  for (const street of streets) for (const house of street.houses) if (test(house)) found.push([house, street]);
  return found;
}

/** The house of that number. It is "ambiguous" if several lie far apart. */
export function findHouse(streets: Street[], asked: HouseNumber): Spot | "ambiguous" | undefined {
  const { number, last = number } = asked;
  const suffix = suffixKey(asked.suffix);
  const same = housesWhere(streets, (house) => house.number === number);
  const labelled = (wanted: string): Located[] => same.filter(([house]) => suffixOf(house) === wanted);
  // The Dutch `12-3` and the `37-15` of Queens are labels of their own.
  const whole = last === number ? [] : labelled(String(last));
  const exact = whole.length > 0 ? whole : labelled(suffix);
  const steps = [
    () => exact,
    () => labelled(""),
    () => same,
    () => housesWhere(streets, (house) => covers(house, number)),
    () =>
      housesWhere(
        streets,
        (house) =>
          house.number > number && house.number <= last && last - number <= 20 && (house.number - number) % 2 === 0,
      ),
  ];
  for (const step of asked.mustBeExact ? steps.slice(0, 1) : steps) {
    const found = step();
    const [house, street] = found[0] ?? [];
    if (!house || !street) continue;
    if (found.some(([other]) => kmBetween(house, other) > MAX_KM)) return "ambiguous";
    return {
      lat: house.lat,
      lng: house.lng,
      label: house.label,
      street,
      precision: "rooftop",
      isExact: found === exact,
    };
  }
  return undefined;
}

/** Between the nearest numbers on the same side, or else between those of either side that are close to the number. */
export function interpolate(streets: Street[], { number }: HouseNumber): Spot | undefined {
  const sameSide = housesWhere(streets, (house) => (house.number - number) % 2 === 0);
  const eitherSide = (): Located[] =>
    housesWhere(streets, (house) => Math.abs(house.number - number) <= EITHER_SIDE.numbers);
  return between(sameSide, number, MAX_KM) ?? between(eitherSide(), number, EITHER_SIDE.km);
}

function between(houses: Located[], number: number, maxKm: number): Spot | undefined {
  const side = houses.sort(([a], [b]) => a.number - b.number);
  const at = side.findIndex(([house]) => house.number > number);
  const [[low, street] = [], [high] = []] = [side[at - 1], side[at]];
  if (!low || !high || !street) return undefined;
  const isNeighbour = ([house]: Located): boolean => house.number === low.number || house.number === high.number;
  if (side.filter(isNeighbour).some(([house]) => kmBetween(low, house) > maxKm)) return undefined;
  const share = (number - low.number) / (high.number - low.number);
  const along = (axis: "lat" | "lng"): number => Number((low[axis] + share * (high[axis] - low[axis])).toFixed(6));
  return {
    lat: along("lat"),
    lng: along("lng"),
    label: String(number),
    street,
    precision: "interpolated",
    isExact: false,
  };
}

/** The house nearest the street's middle, if all the others are near it. */
export function middleOf(streets: Street[], asked: HouseNumber | undefined): Spot | undefined {
  const all = housesWhere(streets, () => true);
  // A number beyond the street's own may be on a part of it that the index does not cover.
  const numbers = all.map(([{ number }]) => number);
  if (asked && !(numbers.some((one) => one <= asked.number) && numbers.some((one) => one >= asked.number)))
    return undefined;
  const centre = (axis: "lat" | "lng"): number => {
    const values = all.map(([house]) => house[axis]).sort((a, b) => a - b);
    return ((values[0] ?? 0) + (values.at(-1) ?? 0)) / 2;
  };
  const middle = { lat: centre("lat"), lng: centre("lng") };
  const [house, street] = all.reduce((a, b) => (kmBetween(b[0], middle) < kmBetween(a[0], middle) ? b : a));
  if (all.some(([other]) => kmBetween(house, other) > MAX_KM)) return undefined;
  return { lat: house.lat, lng: house.lng, street, precision: "street", isExact: false };
}

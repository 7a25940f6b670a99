// The houses of one street, packed as variable-length differences. This is a part of the index's format.
import type { Point } from "../../util/geo.js";

export interface House extends Point {
  /** The first whole number of the label. */
  number: number;
  /** As the register writes it: `12`, `12 bis`, `1-9`. */
  label: string;
}

/** About 11 cm. */
const UNITS_IN_A_DEGREE = 1e6;
const MAX_VARINT_BYTES = 5;

/** Nothing, if the label has no digits. */
export function numberOf(label: string): number | undefined {
  const digits = /\d{1,8}/.exec(label)?.[0];
  return digits === undefined ? undefined : Number(digits);
}

/** `houses` are sorted by number. Each is its step in number with a flag for a label, the label, and its steps in degrees. */
export function packHouses(houses: readonly House[]): Buffer {
  const bytes = Buffer.allocUnsafe(houses.reduce((sum, { label }) => sum + 4 * MAX_VARINT_BYTES + 3 * label.length, 0));
  let at = 0;
  const put = (value: number): void => {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) bytes[at++] = (rest & 0x7f) | 0x80;
    bytes[at++] = rest;
  };
  const putSigned = (value: number): void => put(value < 0 ? -2 * value - 1 : 2 * value);
  let last = { number: 0, lat: 0, lng: 0 };
  for (const { number, label, ...point } of houses) {
    const [lat, lng] = [Math.round(point.lat * UNITS_IN_A_DEGREE), Math.round(point.lng * UNITS_IN_A_DEGREE)];
    const hasLabel = label !== String(number);
    put(2 * (number - last.number) + Number(hasLabel));
    if (hasLabel) {
      put(Buffer.byteLength(label));
      at += bytes.write(label, at);
    }
    putSigned(lat - last.lat);
    putSigned(lng - last.lng);
    last = { number, lat, lng };
  }
  return bytes.subarray(0, at);
}

export function unpackHouses(bytes: Buffer): House[] {
  const houses: House[] = [];
  let at = 0;
  const take = (): number => {
    let value = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = bytes[at++] ?? 0;
      value |= (byte & 0x7f) << shift;
    }
    return value;
  };
  const takeSigned = (): number => {
    const value = take();
    return (value >>> 1) ^ -(value & 1);
  };
  for (let [number, lat, lng] = [0, 0, 0]; at < bytes.length; ) {
    const head = take();
    number += head >>> 1;
    const length = head & 1 ? take() : 0;
    const label = length > 0 ? bytes.toString("utf8", at, at + length) : String(number);
    at += length;
    lat += takeSigned();
    lng += takeSigned();
    houses.push({ number, label, lat: lat / UNITS_IN_A_DEGREE, lng: lng / UNITS_IN_A_DEGREE });
  }
  return houses;
}

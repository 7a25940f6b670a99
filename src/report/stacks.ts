// Points that many different addresses share: a geocoder's fallback, as a rule.

import { crc32 } from "node:zlib";
import type { Point } from "../util/geo.js";
import { Leaders } from "./leaders.js";
import type { Result } from "./result.js";
import { excerpt, type Sample, sampleOf } from "./sample.js";

export interface Stack {
  first: Sample;
  formatted: string;
  rows: number;
  /** Hashes of its different addresses, up to `MOST_ADDRESSES`. */
  addresses: number[];
}

export const MANY_ADDRESSES = 5;
export const MOST_ADDRESSES = 100;
const WATCHED_POINTS = 30_000;

export class Stacks extends Leaders<Stack> {
  constructor() {
    // Rows only break ties.
    super(WATCHED_POINTS, ({ addresses, rows }) => addresses.length + 1 - 1 / rows);
  }

  add(result: Result, point: Point): void {
    const make = (): Stack => ({ first: sampleOf(result, point), formatted: "", rows: 0, addresses: [] });
    const stack = this.entry(`${Math.round(point.lat * 1e6)},${Math.round(point.lng * 1e6)}`, make);
    if (++stack.rows === MANY_ADDRESSES) stack.formatted = excerpt(result.formatted);
    if (stack.addresses.length === MOST_ADDRESSES) return;
    const hash = crc32(result.address.toLowerCase().replace(/[\s,.]+/g, " "));
    if (!stack.addresses.includes(hash)) stack.addresses = stack.addresses.concat(hash);
  }

  crowded(): Stack[] {
    return this.heaviestFirst().filter(({ addresses }) => addresses.length >= MANY_ADDRESSES);
  }
}

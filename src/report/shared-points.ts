// Finds points that many different addresses share. That usually means that the provider fell back on a centre.

import { crc32 } from "node:zlib";
import type { Point } from "../util/geo.js";
import { excerpt, type RowResult, type Sample, sampleOf } from "./result.js";
import { TopK } from "./top-k.js";

export interface SharedPoint {
  first: Sample;
  formatted: string;
  rows: number;
  /** Hashes of its different addresses, up to `MAX_ADDRESSES`. */
  addresses: number[];
}

export const MIN_ADDRESSES = 5;
export const MAX_ADDRESSES = 100;
const MAX_POINTS = 30_000;

export class SharedPoints extends TopK<SharedPoint> {
  constructor() {
    // The score is the number of addresses. The number of rows only breaks ties.
    super(MAX_POINTS, ({ addresses, rows }) => addresses.length + 1 - 1 / rows);
  }

  add(result: RowResult, point: Point): void {
    const create = (): SharedPoint => ({ first: sampleOf(result, point), formatted: "", rows: 0, addresses: [] });
    const shared = this.getOrAdd(`${Math.round(point.lat * 1e6)},${Math.round(point.lng * 1e6)}`, create);
    if (++shared.rows === MIN_ADDRESSES) shared.formatted = excerpt(result.formatted);
    if (shared.addresses.length === MAX_ADDRESSES) return;
    const hash = crc32(result.address.toLowerCase().replace(/[\s,.]+/g, " "));
    if (!shared.addresses.includes(hash)) shared.addresses = shared.addresses.concat(hash);
  }

  suspicious(): SharedPoint[] {
    return this.ranked().filter(({ addresses }) => addresses.length >= MIN_ADDRESSES);
  }
}

// The query and the answer that all providers share.

import { textOf } from "../table/row.js";
import type { Point, Precision } from "../util/geo.js";

export type AddressRole = "number" | "street" | "suburb" | "city" | "county" | "state" | "postcode" | "country";

export interface Address {
  /** The whole address on one line, never blank. */
  text: string;
  /** The cells whose header tells their role. `street` may hold a whole address; other cells are only in `text`. */
  parts: Partial<Record<AddressRole, string>>;
  /** ISO 3166-1 alpha-2, upper case, from `--country`. */
  country?: string;
  /** Set under `--structured`, for the providers that take an address in parts. */
  structured?: StructuredAddress;
}

export interface StructuredAddress {
  /** The street with its number, and any other cell that stands beside them, such as a flat. */
  line?: string;
  /** `line` in two, for a provider that wants the number apart. */
  number?: string;
  street?: string;
  city?: string;
  county?: string;
  state?: string;
  postcode?: string;
  /** As the address spells it. */
  countryName?: string;
  /** The alpha-2 code of `--country`, or else of `countryName`. */
  country?: string;
}

/** Writes plain decimals, never an exponent. */
export function latLng({ lat, lng }: Point): string {
  return `${textOf(lat)},${textOf(lng)}`;
}

/** The keys are the names of the output fields. */
export interface Place extends Point {
  precision: Precision;
  formatted?: string;
  /** 0 to 1. */
  confidence?: number;
  partial?: boolean;
  house_number?: string;
  street?: string;
  city?: string;
  county?: string;
  state?: string;
  /** Without its country, as `VT`. */
  state_code?: string;
  postcode?: string;
  country?: string;
  /** ISO 3166-1 alpha-2, upper case. */
  country_code?: string;
  place_id?: string;
  /** The US census tract's 11 digits, and the block's 15. */
  tract?: string;
  block?: string;
}

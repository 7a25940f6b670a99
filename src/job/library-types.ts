// The library's options and results. These types are public. Each option is the flag of the same name.

import type { LibraryOptions } from "../options/types.js";
import type { Status } from "../table/row.js";
import type { Precision } from "../util/geo.js";
import type { LogLevel } from "../util/log.js";

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

export interface RunControls {
  signal?: AbortSignal;
  /** Where messages go, such as `console`. Without it nothing is printed. */
  log?: Partial<Record<LogLevel, (message: string) => void>>;
}

export interface GeocodeOptions<Prefix extends string = "geo_"> extends RunControls, LibraryOptions<"geocode"> {
  prefix?: Prefix;
}

export interface ReverseOptions<Prefix extends string = "geo_"> extends RunControls, LibraryOptions<"reverse"> {
  prefix?: Prefix;
}

export interface EnrichOptions<Prefix extends string = "http_", Name extends string = string>
  extends RunControls,
    Omit<LibraryOptions<"enrich">, "header" | "requestHeader"> {
  prefix?: Prefix;
  url: string;
  select: Record<Name, string>;
  header?: Record<string, string>;
}

export interface MapOptions extends RunControls, LibraryOptions<"map"> {}

interface LookupFields {
  status: Status;
  error: string | null;
  cached: boolean;
  attempts: number;
  wait_ms: number;
  time_ms: number;
}

interface PlaceFields extends LookupFields {
  lat: number | null;
  lng: number | null;
  precision: Precision | null;
  formatted: string | null;
  provider: string | null;
}

type Prefixed<Prefix extends string, Fields> = { [Name in keyof Fields & string as `${Prefix}${Name}`]: Fields[Name] };

/** A result row under the default `fields` and `keep`. Optional fields are present by name, but untyped. */
export type Geocoded<Row, Prefix extends string = "geo_"> = Row &
  Prefixed<Prefix, PlaceFields> &
  Record<string, unknown>;

export type Enriched<Row, Prefix extends string = "http_", Name extends string = string> = Row &
  Record<Name, unknown> &
  Prefixed<Prefix, LookupFields & { code: number | null }>;

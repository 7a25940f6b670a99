// The library's options and results. These types are public. Each option is the flag of the same name.

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

export type Duration = `${number}${"ms" | "s" | "m" | "h" | "d"}`;
export type Rate = `${number}/${"s" | "m" | "h" | "d"}`;
export type Status = "ok" | "imprecise" | "no_match" | "skipped" | "error";
export type Precision =
  "rooftop" | "interpolated" | "street" | "postcode" | "locality" | "region" | "country" | "unknown";

export interface FlowOptions {
  signal?: AbortSignal;
  /** Without it nothing is printed. `console` fits. */
  log?: Partial<Record<"error" | "warn" | "info" | "debug", (message: string) => void>>;
  concurrency?: number;
  bundleSize?: number;
  linger?: Duration;
  rate?: Rate | readonly Rate[];
  /** `redis://…`: one pace for all processes that use this provider and key. */
  sharedRate?: string;
  retries?: number;
  timeout?: Duration;
  giveUpAfter?: Duration;
  maxLookups?: number;
  unordered?: boolean;
  keep?: string | readonly string[];
}

export interface LookupOptions<Prefix extends string> extends FlowOptions {
  fields?: string | readonly string[];
  prefix?: Prefix;
  update?: boolean;
  overwrite?: boolean;
  cache?: string;
  cacheTtl?: Duration;
  dedupe?: boolean;
}

/** In a chain, the options that differ by provider are objects by its name, and `param` names begin with `PROVIDER:`. */
interface ProviderOptions<Prefix extends string> extends Omit<LookupOptions<Prefix>, "rate"> {
  provider?: string | readonly string[];
  minPrecision?: Precision;
  key?: string | Record<string, string>;
  keyFile?: string | Record<string, string>;
  baseUrl?: string | Record<string, string>;
  rate?: FlowOptions["rate"] | Record<string, Rate>;
  param?: Record<string, string>;
  language?: string;
  batchSize?: number;
}

export interface GeocodeOptions<Prefix extends string = "geo_"> extends ProviderOptions<Prefix> {
  address?: string | readonly string[];
  country?: string;
}

export interface ReverseOptions<Prefix extends string = "geo_"> extends ProviderOptions<Prefix> {
  lat?: string;
  lng?: string;
}

export interface EnrichOptions<Prefix extends string = "http_", Name extends string = string>
  extends LookupOptions<Prefix> {
  url: string;
  select: Record<Name, string>;
  method?: string;
  header?: Record<string, string>;
  body?: string;
  throttledWhen?: string;
  noMatchWhen?: string;
}

export interface MapOptions extends FlowOptions {
  from?: string | readonly string[];
  into?: string;
  schema?: string;
  param?: Record<string, string>;
  batchSize?: number;
}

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

/** With the default `fields` and `keep`. Fields that come on request are there by name, but untyped. */
export type Geocoded<Row, Prefix extends string = "geo_"> = Row &
  Prefixed<Prefix, PlaceFields> &
  Record<string, unknown>;

export type Enriched<Row, Prefix extends string = "http_", Name extends string = string> = Row &
  Record<Name, unknown> &
  Prefixed<Prefix, LookupFields & { code: number | null }>;

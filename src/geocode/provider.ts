// A provider is data and pure functions. It owns no socket, timer or retry.

import type { Outcome } from "../flow/outcome.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import { isOnEarth, type Point } from "../util/geo.js";
import { countryCode } from "./countries.js";
import type { Address, Place } from "./place.js";

/** A request without its host and key. Parameters without a value are left out. */
export interface Call {
  /** The path must already be escaped. */
  path: string;
  query: Record<string, string | undefined>;
  /** Header names are in lower case. */
  headers?: Record<string, string | undefined>;
  /** A request with a body is a POST. */
  body?: string;
}

/** What the user chose for the whole run. */
export interface RequestOptions {
  language?: string;
  /** From `--param`. The caller adds them to every URL; a batch may also need them in its body. */
  params: Record<string, string>;
}

/** An answer without a place is "no match". */
export type PlaceOutcome = Outcome<Place | undefined>;

export interface BatchItem {
  outcome: PlaceOutcome;
  /** This query's part of the reply, as JSON on one line. */
  raw: string;
}

export interface Batch<Query> {
  /** The default size, which is small so that progress shows and a crash loses little. */
  size: number;
  maxSize: number;
  /** What the provider's rates count. */
  counts: "queries" | "calls";
  /** Set if they differ from the single endpoint's rates. */
  rates?: Rate[];
  call: (queries: Query[], options: RequestOptions) => Call;
  /** Returns an item for each query, in order. A missing or doubtful one is `undefined`, and is sent again. */
  read: (reply: Reply, queries: Query[]) => Outcome<(BatchItem | undefined)[]>;
}

export interface Endpoint<Query> {
  /** `host` and `rates` override the provider's. */
  host?: string;
  rates?: Rate[];
  call: (query: Query, options: RequestOptions) => Call;
  read: (reply: Reply) => PlaceOutcome;
  batch?: Batch<Query>;
}

export interface Terms {
  /** `storage` and `attribution` are short phrases for `geosluice providers`. */
  storage: string;
  attribution: string;
  /** Answers may be stored only if requests carry this parameter. */
  storingNeeds?: [name: string, value: string];
  keepDays?: number;
}

export interface Provider {
  name: string;
  /** Scheme and host. */
  host: string;
  /** The names of the provider's other public hosts. Its rates apply there too. */
  otherHosts?: string[];
  /** The URL of a usage policy. If set, `host` is never a default, gets one request at a time, and `rates` are a cap. */
  policy?: string;
  /** If this is missing, a key is accepted but not sent. */
  key?: { parameter: string; variables: string[] };
  /** The default rates for the public host. */
  rates: Rate[];
  /** In characters. */
  maxQueryLength?: number;
  /** Returns any other reason why the provider would refuse or misread the address. */
  validate?: (address: Address) => string | undefined;
  terms: Terms;
  forward: Endpoint<Address>;
  reverse?: Endpoint<Point>;
}

/** Checks the coordinates, and normalises `country_code`, which may be any code or name. */
export function toPlaceOutcome(place: Omit<Place, "lat" | "lng"> & { lat: unknown; lng: unknown }): Outcome<Place> {
  const [lat, lng] = [toNumber(place.lat), toNumber(place.lng)];
  if (!isOnEarth(lat, lng)) return { kind: "fault", reason: "unreadable reply (a match without valid coordinates)" };
  const country_code = place.country_code && countryCode(place.country_code);
  return { kind: "answer", answer: { ...place, lat, lng, country_code } };
}

function toNumber(value: unknown): number {
  return typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : Number.NaN;
}

export const NO_MATCH: Outcome<undefined> = { kind: "answer", answer: undefined };

// A provider is data and pure functions. It owns no socket, timer or retry.

import type { Outcome } from "../flow/outcome.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import type { Point } from "../util/geo.js";
import { countryCode } from "./countries.js";
import type { Address, Place } from "./place.js";

/** A request, less the host and the key. Parameters without a value are left out. */
export interface Call {
  /** Already escaped. */
  path: string;
  query: Record<string, string | undefined>;
  /** Names in lower case. */
  headers?: Record<string, string | undefined>;
  /** Makes it a POST. */
  body?: string;
}

/** What the user chose for the whole run. */
export interface RequestOptions {
  language?: string;
  /** From `--param`. They go into every URL anyway; a batch repeats them wherever its provider looks for them. */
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
  /** By default: small enough that progress shows and a crash costs little. */
  size: number;
  maxSize: number;
  /** What the provider's rates count. */
  counts: "queries" | "calls";
  /** Where they differ from the single endpoint's. */
  rates?: Rate[];
  call: (queries: Query[], options: RequestOptions) => Call;
  /** One entry for each query, in their order. A query whose answer is missing or in doubt gets none, and is asked again. */
  read: (reply: Reply, queries: Query[]) => Outcome<(BatchItem | undefined)[]>;
}

export interface Endpoint<Query> {
  /** Where these differ from the provider's. */
  host?: string;
  rates?: Rate[];
  call: (query: Query, options: RequestOptions) => Call;
  read: (reply: Reply) => PlaceOutcome;
  batch?: Batch<Query>;
}

export interface Terms {
  /** A few words each, for the table. */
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
  /** The provider's other public hosts, by name, where its rates apply too. */
  otherHosts?: string[];
  /** The link to a policy that makes `host` a deliberate choice: never a default, one request at a time, never above `rates`. */
  policy?: string;
  /** Without it, a key is accepted and not sent. */
  key?: { parameter: string; variables: string[] };
  /** What the public host allows unless told otherwise. */
  rates: Rate[];
  /** In characters. */
  maxQueryLength?: number;
  /** Why else the provider would refuse or misread this address, if it would. */
  validate?: (address: Address) => string | undefined;
  terms: Terms;
  forward: Endpoint<Address>;
  reverse?: Endpoint<Point>;
}

/** The place, if the reply's coordinates are a point on Earth. Its `country_code` may come in any form. */
export function toPlaceOutcome(place: Omit<Place, "lat" | "lng"> & { lat: unknown; lng: unknown }): Outcome<Place> {
  const [lat, lng] = [place.lat, place.lng].map((value) =>
    typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : Number.NaN,
  ) as [number, number];
  if (Math.abs(lat) <= 90 && Math.abs(lng) <= 180) {
    const country_code = place.country_code && countryCode(place.country_code);
    return { kind: "answer", answer: { ...place, lat, lng, country_code } };
  }
  return { kind: "fault", reason: "unreadable reply (a match without valid coordinates)" };
}

export const NO_MATCH: Outcome<undefined> = { kind: "answer", answer: undefined };

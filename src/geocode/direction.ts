// Holds what differs between geocoding and reverse geocoding, once a row has become a query.
import type { Defer } from "../util/cleanup.js";
import type { Point } from "../util/geo.js";
import { longerThan } from "../util/limits.js";
import type { Log } from "../util/log.js";
import { type Address, latLng, type Place } from "./place.js";
import type { Endpoint, Provider } from "./provider.js";

/** The queries of the input's first rows. */
export interface Sample<Query> {
  queries: () => Query[];
  /** The input has no other rows. */
  isWhole: boolean;
}

/** A provider that asks no server. */
export type Finder<Query> = (query: Query) => Place | undefined;

export interface Direction<Query> {
  /** Stored keys contain `name` and the result of `identify`, so changing either invalidates caches. */
  name: "forward" | "reverse";
  identify: (query: Query, provider?: Provider) => string;
  show: (query: Query) => string;
  /** The country that the answer should lie in. */
  countryOf?: (query: Query) => string | undefined;
  /** The point that `distance_m` is measured from. */
  originOf?: (query: Query) => Point;
  endpoint: (provider: Provider) => Endpoint<Query>;
  /** Returns the reason why the provider cannot take the query, if there is one. */
  validate?: (query: Query, provider: Provider) => string | undefined;
  offline: { reach: string; load: (sample: Sample<Query>, log: Log) => Promise<Finder<Query>> };
  /** Opens the files of `--index`. */
  local: (paths: readonly string[], defer: Defer) => Promise<Finder<Query>>;
}

/** Addresses that differ only in spacing or letter case share a key. */
function fold(text: string): string {
  return text.toUpperCase().toLowerCase().normalize().replace(/\s+/g, " ").replace(/ ?, ?/g, ",");
}

export const FORWARD: Direction<Address> = {
  name: "forward",
  identify({ text, country = "", structured }, provider) {
    const asLine = `${country}|${fold(text)}`;
    return structured && provider?.takesParts ? `${asLine}\n${fold(JSON.stringify(structured))}` : asLine;
  },
  show: ({ text }) => text,
  countryOf: ({ country }) => country,
  endpoint: ({ forward }) => forward,
  validate(address, { name, maxQueryLength = Number.POSITIVE_INFINITY, validate }) {
    if (!longerThan(address.text, maxQueryLength)) return validate?.(address);
    return `the address is too long: ${name} takes ${maxQueryLength} characters at most`;
  },
  offline: {
    reach: "towns and US postcodes",
    load: async ({ queries, isWhole }, log) =>
      (await import("./gazetteer/index.js")).placeFinder(queries(), isWhole, log),
  },
  local: async (paths, defer) => (await import("./local/index.js")).addressFinder(paths, defer),
};

export const REVERSE: Direction<Point> = {
  name: "reverse",
  identify: latLng,
  show: latLng,
  originOf: (point) => point,
  endpoint: ({ reverse }) => reverse,
  offline: { reach: "the nearest town", load: async () => (await import("./gazetteer/index.js")).nearestPlace },
  local: async (paths, defer) => (await import("./local/index.js")).pointFinder(paths, defer),
};

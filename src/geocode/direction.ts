// All that differs between geocoding and reverse geocoding, once a row has become a query.
import type { Point } from "../util/geo.js";
import { longerThan } from "../util/limits.js";
import { type Address, latLng, type Place } from "./place.js";
import type { Endpoint, Provider } from "./provider.js";

export interface Direction<Query> {
  /** A part of stored keys, as is what `identify` gives. */
  name: "forward" | "reverse";
  identify: (query: Query) => string;
  show: (query: Query) => string;
  endpoint: (provider: Provider) => Endpoint<Query> | undefined;
  /** Why this provider cannot be asked this. */
  validate?: (query: Query, provider: Provider) => string | undefined;
  offline: { reach: string; load: () => Promise<(query: Query) => Place | undefined> };
}

export const FORWARD: Direction<Address> = {
  name: "forward",
  // Spacing and letter case do not make an address new.
  identify: ({ text, country = "" }) =>
    `${country}|${text.toUpperCase().toLowerCase().normalize().replace(/\s+/g, " ").replace(/ ?, ?/g, ",")}`,
  show: ({ text }) => text,
  endpoint: ({ forward }) => forward,
  validate(address, { name, maxQueryLength = Number.POSITIVE_INFINITY, validate }) {
    const tooLong = longerThan(address.text, maxQueryLength);
    return tooLong
      ? `the address is too long: ${name} takes ${maxQueryLength} characters at most`
      : validate?.(address);
  },
  offline: { reach: "towns and US postcodes", load: async () => (await import("./gazetteer/index.js")).findPlace },
};

export const REVERSE: Direction<Point> = {
  name: "reverse",
  identify: latLng,
  show: latLng,
  endpoint: ({ reverse }) => reverse,
  offline: { reach: "the nearest town", load: async () => (await import("./gazetteer/index.js")).nearestPlace },
};

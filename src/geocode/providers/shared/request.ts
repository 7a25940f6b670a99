// Helpers that several providers use to build a request.

import { textOf } from "../../../table/row.js";
import type { Point } from "../../../util/geo.js";
import { countryName, TERRITORIES } from "../../countries.js";
import type { Address } from "../../place.js";

export function latLon({ lat, lng }: Point): { lat: string; lon: string } {
  return { lat: textOf(lat), lon: textOf(lng) };
}

export function lngLat({ lat, lng }: Point): string {
  return `${textOf(lng)},${textOf(lat)}`;
}

/** `pt` for `pt-BR`. */
export function baseLanguage(language: string | undefined): string | undefined {
  return language?.split(/[-_]/)[0]?.toLowerCase();
}

/** Appends the country, for a request that has no parameter for it. */
export function withCountry({ text, parts, country }: Address): string {
  if (!country || parts.country) return text;
  const name = countryName(country);
  return text.toLowerCase().endsWith(`, ${name.toLowerCase()}`) ? text : `${text}, ${name}`;
}

/** Rejects a foreign address, which a national service would match to a similar street in its own country. */
export function checkCoverage(home: string, { country }: Address): string | undefined {
  if (!country || country === home || TERRITORIES[home]?.includes(country)) return undefined;
  return `it has no addresses in ${countryName(country)}`;
}

// Pieces of requests that several providers want alike.

import { textOf } from "../../../table/row.js";
import type { Point } from "../../../util/geo.js";
import { countryName } from "../../countries.js";
import type { Address } from "../../place.js";

export function latLon({ lat, lng }: Point): { lat: string; lon: string } {
  return { lat: textOf(lat), lon: textOf(lng) };
}

export function lngLat({ lat, lng }: Point): string {
  return `${textOf(lng)},${textOf(lat)}`;
}

/** `pt` for `pt-BR`. */
export function bareLanguage(language: string | undefined): string | undefined {
  return language?.split(/[-_]/)[0]?.toLowerCase();
}

/** For a call that has no other place for the country. */
export function withCountry({ text, parts, country }: Address): string {
  if (!country || parts.country) return text;
  const name = countryName(country);
  return text.toLowerCase().endsWith(`, ${name.toLowerCase()}`) ? text : `${text}, ${name}`;
}

/** A national service would put a foreign address on the nearest-sounding street of its own. */
export function outside(codes: string, { country }: Address): string | undefined {
  if (!country || codes.includes(country)) return undefined;
  return `it has no addresses in ${countryName(country)}`;
}

// Helpers that several providers use to build a request.

import { textOf } from "../../../table/row.js";
import type { Point } from "../../../util/geo.js";
import { countryCode, countryName, parentCountry } from "../../countries.js";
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

/** For a service that expects the number first, whichever of the two columns the file has first. */
export function numberFirst({ parts, structured = {} }: Address): string | undefined {
  const { line, number, street } = structured;
  // In one cell and without a comma, the number may belong to the name, as in "Highway 61".
  const isApart = parts.number !== undefined || line === `${street}, ${number}`;
  return number && street && isApart ? `${number} ${street}` : line;
}

/** The US services need a street, and either a ZIP code or a city and a state. */
export function usParts(address: Address): Record<string, string | undefined> | undefined {
  const [street, { city, state, postcode: zip }] = [numberFirst(address), address.structured ?? {}];
  return street && (zip || (city && state)) ? { street, city, state, zip } : undefined;
}

/** Rejects a foreign address, which a national service would match to a similar street in its own country. */
export function checkCoverage(covered: string[], address: Address, { territories = true } = {}): string | undefined {
  const { structured, parts } = address;
  const country = address.country ?? structured?.country ?? (parts.country && countryCode(parts.country));
  if (!country || covered.some((home) => home === country || (territories && home === parentCountry(country))))
    return undefined;
  return `it has no addresses in ${countryName(country)}`;
}

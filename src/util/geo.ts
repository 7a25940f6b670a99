/** Finest first. */
export const PRECISIONS = [
  "rooftop",
  "interpolated",
  "street",
  "postcode",
  "locality",
  "region",
  "country",
  "unknown",
] as const;
export type Precision = (typeof PRECISIONS)[number];

export interface Point {
  lat: number;
  lng: number;
}

export const MAX_DEGREES = { lat: 90, lng: 180 } as const;

const EARTH_RADIUS_M = 6_371_008.8;

/** The great-circle distance, by the haversine formula. */
export function metresBetween(a: Point, b: Point): number {
  const radians = Math.PI / 180;
  const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
  const h = haversine(a.lat - b.lat) + Math.cos(a.lat * radians) * Math.cos(b.lat * radians) * haversine(a.lng - b.lng);
  return 2 * EARTH_RADIUS_M * Math.asin(Math.min(1, Math.sqrt(h)));
}

/** False for NaN too. */
export function isOnEarth(lat: number, lng: number): boolean {
  return Math.abs(lat) <= MAX_DEGREES.lat && Math.abs(lng) <= MAX_DEGREES.lng;
}

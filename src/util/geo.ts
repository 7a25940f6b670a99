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

/** False for NaN too. */
export function isOnEarth(lat: number, lng: number): boolean {
  return Math.abs(lat) <= MAX_DEGREES.lat && Math.abs(lng) <= MAX_DEGREES.lng;
}

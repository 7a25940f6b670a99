export const KM_PER_DEGREE = 111.2;

/** The equirectangular approximation is fast, and exact enough to tell a nearby town from a distant one. */
export function roughKm(latA: number, lngA: number, latB: number, lngB: number): number {
  const lngGap = Math.abs(lngA - lngB);
  const across = Math.min(lngGap, 360 - lngGap) * Math.cos(((latA + latB) * Math.PI) / 360);
  return KM_PER_DEGREE * Math.sqrt(across ** 2 + (latA - latB) ** 2);
}

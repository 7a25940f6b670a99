const KM_PER_DEGREE = 111.2;

/** A flat-map estimate: close enough to tell neighbours from namesakes. */
export function roughKm(latA: number, lngA: number, latB: number, lngB: number): number {
  const lngGap = Math.abs(lngA - lngB);
  const across = Math.min(lngGap, 360 - lngGap) * Math.cos(((latA + latB) * Math.PI) / 360);
  return KM_PER_DEGREE * Math.sqrt(across ** 2 + (latA - latB) ** 2);
}

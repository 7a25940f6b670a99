export const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const;

/** `setTimeout` fires at once when given more. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function formatDuration(ms: number): string {
  if (ms < UNIT_MS.s) return `${Math.round(ms)}ms`;
  const unit = (["d", "h", "m"] as const).find((name) => ms >= 2 * UNIT_MS[name]) ?? "s";
  return `${Number((ms / UNIT_MS[unit]).toFixed(1))}${unit}`;
}

export const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const;

/** `setTimeout` fires at once when given more. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export const TIMED_OUT = Symbol("timed out");

/** The promise's value, or TIMED_OUT if `ms` pass first. The promise can be awaited again. */
export async function withTimeout<Value>(promise: Promise<Value>, ms: number): Promise<Value | typeof TIMED_OUT> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<typeof TIMED_OUT>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, ms), TIMED_OUT);
  });
  return Promise.race([promise, timedOut]).finally(() => clearTimeout(timer));
}

export function formatDuration(ms: number): string {
  if (ms < UNIT_MS.s) return `${Math.round(ms)}ms`;
  const unit = (["d", "h", "m"] as const).find((name) => ms >= 2 * UNIT_MS[name]) ?? "s";
  return `${Number((ms / UNIT_MS[unit]).toFixed(1))}${unit}`;
}

/** Durations are in ms. */
export const DEFAULTS = {
  concurrency: 32,
  bundleSize: 3000,
  chunkSize: 100,
  linger: 100,
  retries: 5,
  timeout: 30_000,
  giveUpAfter: 300_000,
  cacheTtl: 30 * 86_400_000,
} as const;

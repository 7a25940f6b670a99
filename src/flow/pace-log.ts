// What `--verbose` prints of a service's pace.

import type { Rate } from "../options/parsers.js";
import { formatDuration } from "../util/duration.js";
import type { Log } from "../util/log.js";
import type { Pace } from "./pacing/pace.js";

/** While the pacer tries a higher rate, it changes a little with every request. */
const MIN_CHANGE = 0.02;

/** Logs the pace at the start, and returns a function that logs how it has changed since the last call. */
export function paceLogger(name: string, pace: Pace, rates: readonly Rate[], log: Log): () => void {
  const limits = rates.map(({ count, perMs }) => `${count} in ${formatDuration(perMs)}`);
  log.debug(
    `${name}: the pace starts ${limits.length > 0 ? `at no more than ${limits.join(" and ")}` : "with no limit"}`,
  );
  let [shownGapMs, shownUntil] = [0, 0];
  return () => {
    const { gapMs, pause } = pace;
    const now = performance.now();
    // The refusals of one burst each name about the same end, which is one pause.
    if (pause.until > now && pause.until - shownUntil > (pause.until - now) / 2) {
      shownUntil = pause.until;
      const pause_ms = Math.round(pause.until - now);
      log.debug(`${name}: pausing for ${formatDuration(pause_ms)}, as ${pause.header} asks`, { pause_ms });
    }
    if (Math.abs(gapMs - shownGapMs) <= MIN_CHANGE * shownGapMs) return;
    const rate = gapMs > 0 ? Number((1000 / gapMs).toPrecision(3)) : null;
    const change = gapMs > shownGapMs ? "falls" : "rises";
    log.debug(`${name}: the pace ${change} to ${rate === null ? "what it was at the start" : `${rate}/s`}`, { rate });
    shownGapMs = gapMs;
  };
}

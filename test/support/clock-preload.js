// Loaded into the command by `steadyClock`, which says what it does.
import { subscribe } from "node:diagnostics_channel";
import { statSync } from "node:fs";

let inFlight = 0;
subscribe("undici:request:create", () => inFlight++);
subscribe("undici:request:trailers", () => inFlight--);
subscribe("undici:request:error", () => inFlight--);

const STEP_MS = 250;
const heartbeats = [];
const setRealInterval = setInterval;
globalThis.setInterval = (callback, ms, ...args) => {
  if (ms <= STEP_MS) heartbeats.push(callback);
  return setRealInterval(callback, ms, ...args);
};

let time = performance.now();
/** Time passes in steps that the command's heartbeat sees, since it would take a leap for a suspension. */
function advance(ms) {
  for (let left = ms; left > 0; left -= STEP_MS) {
    time += Math.min(left, STEP_MS);
    if (left >= STEP_MS) for (const beat of heartbeats) beat();
  }
}

let skipped = 0;
function now() {
  const { size } = statSync(process.env.TEST_CLOCK);
  const more = size - skipped;
  skipped = size;
  advance(more);
  return time;
}
performance.now = now;

const setRealTimeout = setTimeout;
globalThis.setTimeout = (callback, ms = 0, ...args) => {
  const dueAt = now() + ms;
  const timer = setRealTimeout(() => {
    // A timer that does not keep the process alive is housekeeping, not a wait.
    if (timer.hasRef() && now() < dueAt) {
      if (inFlight > 0) return timer.refresh();
      advance(dueAt - now());
    }
    callback(...args);
  }, ms);
  return timer;
};

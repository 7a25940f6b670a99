// Loaded into the command by `steadyClock`, which says what it does.
import { subscribe } from "node:diagnostics_channel";
import { statSync } from "node:fs";

let inFlight = 0;
subscribe("undici:request:create", () => inFlight++);
subscribe("undici:request:trailers", () => inFlight--);
subscribe("undici:request:error", () => inFlight--);

let waited = performance.now();
const now = () => waited + statSync(process.env.TEST_CLOCK).size;
performance.now = now;

const setRealTimeout = setTimeout;
globalThis.setTimeout = (callback, ms = 0, ...args) => {
  const dueAt = now() + ms;
  const timer = setRealTimeout(() => {
    // A timer that does not keep the process alive is housekeeping, not a wait.
    if (timer.hasRef() && now() < dueAt) {
      if (inFlight > 0) return timer.refresh();
      waited += dueAt - now();
    }
    callback(...args);
  }, ms);
  return timer;
};

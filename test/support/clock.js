// A clock for the command that a busy machine cannot move.
import { truncateSync } from "node:fs";
import { folder } from "./cli.js";

const PRELOAD = new URL("./clock-preload.js", import.meta.url);

/**
 * A command that is given `env` sees time pass only when it waits with no request in flight, and when the test calls
 * `skip(ms)`. Its waits still take their real time, so one request at a time reaches a server no sooner than it is due.
 */
export function steadyClock() {
  // The file's size is the time skipped, since a size cannot be read half written.
  const file = folder({ skipped: "" }).path("skipped");
  let skipped = 0;
  return {
    env: { NODE_OPTIONS: `--import=${PRELOAD}`, TEST_CLOCK: file },
    skip(ms) {
      skipped += ms;
      truncateSync(file, skipped);
    },
  };
}

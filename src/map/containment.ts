// Keeps a user's module from harming the process that it runs in. The command line uses this; a library must not.
import { Worker } from "node:worker_threads";
import type { Context } from "../task/context.js";
import { formatDuration } from "../util/duration.js";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { currentSite, describeThrown } from "./caller.js";

const STALLED = "geosluice.stalled";
const BEAT_MS = 250;

export function contain(context: Context, timeout: number, leave: (reason: GeosluiceError) => never): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
  process.on("uncaughtException", (error) => {
    const where = currentSite.getStore()?.label ?? "the module";
    const message = `${where} failed in code that nothing awaited: ${describeThrown(error)}`;
    context.stop(new GeosluiceError(message, EXIT.rowsFailed));
  });
  watchForStalls(context, timeout, () => {
    const site = currentSite.getStore();
    if (!site || performance.now() - site.since < timeout) return;
    const message = `${site.label} ran for ${formatDuration(timeout)} without a pause (--timeout); look for an endless loop`;
    leave(new GeosluiceError(message, EXIT.rowsFailed));
  });
}

/** No timer fires during an endless loop, so another thread has to notice it. */
function watchForStalls({ defer }: Context, timeout: number, onStall: () => void): void {
  Object.assign(globalThis, { [Symbol.for(STALLED)]: onStall });
  const beats = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.add(beats, 0, 1), BEAT_MS).unref();
  const workerData = { beats, timeout, beatMs: BEAT_MS, name: STALLED };
  const watchdog = new Worker(new URL("./watchdog.js", import.meta.url), { workerData });
  // A Node that was built without an inspector runs unwatched.
  watchdog.on("error", () => {}).unref();
  defer(() => watchdog.terminate());
}

// Protects the process from a user's module: stray output, uncaught errors and endless loops. Not for the library.

import { Worker } from "node:worker_threads";
import type { Settings } from "../options/types.js";
import type { Context, ExitNow } from "../task/context.js";
import type { Task } from "../task/task.js";
import { formatDuration } from "../util/duration.js";
import { GeosluiceError } from "../util/errors.js";
import { currentSite, describeThrown } from "./caller.js";
import { fingerprint, loadModule } from "./module.js";
import { mapTask } from "./task.js";

const STALLED = "geosluice.stalled";
const BEAT_MS = 250;

/** `map --fn FILE`. */
export function mapFileTask(settings: Settings<"map">, exitNow: ExitNow): Task {
  const { fn } = settings;
  if (fn === undefined) throw new GeosluiceError("map needs --fn MODULE, the file that holds your function");
  const task = mapTask(settings, { load: () => loadModule(fn), fingerprint: () => fingerprint(fn) });
  const prepare: Task["prepare"] = (input, context) => {
    isolate(context, settings.timeout, exitNow);
    return task.prepare(input, context);
  };
  return { ...task, prepare };
}

function isolate(context: Context, timeout: number, exitNow: ExitNow): void {
  // The progress bar takes over `stderr.write` later, so it must be looked up at each call.
  process.stdout.write = (...args: unknown[]): boolean => Reflect.apply(process.stderr.write, process.stderr, args);
  process.on("uncaughtException", (error) => {
    const where = currentSite.getStore()?.label ?? "the module";
    const message = `${where} failed in code that nothing awaited: ${describeThrown(error)}`;
    context.stop(new GeosluiceError(message, "failed"));
  });
  watchForStalls(context, timeout, () => {
    const site = currentSite.getStore();
    if (!site || performance.now() - site.since < timeout) return;
    const message = `${site.label} ran for ${formatDuration(timeout)} without a pause (--timeout); look for an endless loop`;
    exitNow(new GeosluiceError(message, "failed"));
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

// A worker thread that interrupts the main one when its heartbeat stops. Only the inspector can do that.
import { Session } from "node:inspector";
import { workerData } from "node:worker_threads";

const { beats, timeout, beatMs, name } = workerData as {
  beats: Int32Array;
  timeout: number;
  beatMs: number;
  name: string;
};
let last = { beat: -1, at: 0 };

setInterval(() => {
  const beat = Atomics.load(beats, 0);
  if (beat !== last.beat) last = { beat, at: performance.now() };
  if (performance.now() - last.at < timeout + beatMs) return;
  const session = new Session();
  session.connectToMainThread();
  session.post("Runtime.evaluate", { expression: `globalThis[Symbol.for("${name}")]()` });
  session.disconnect();
}, beatMs);

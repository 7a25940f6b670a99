// A worker thread that interrupts the main one when its heartbeat stops. Only the inspector can do that.
import { Session } from "node:inspector";
import { workerData } from "node:worker_threads";

const { beats, timeout, beatMs, name } = workerData as {
  beats: Int32Array;
  timeout: number;
  beatMs: number;
  name: string;
};
let lastBeat = -1;
// Missed beats are counted, not timed, because a suspension of the process stops both threads.
let missed = 0;

setInterval(() => {
  const beat = Atomics.load(beats, 0);
  missed = beat === lastBeat ? missed + 1 : 0;
  lastBeat = beat;
  if (missed * beatMs < timeout + beatMs) return;
  const session = new Session();
  session.connectToMainThread();
  session.post("Runtime.evaluate", { expression: `globalThis[Symbol.for("${name}")]()` });
  session.disconnect();
}, beatMs);

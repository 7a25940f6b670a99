// Time during which the process could run. One that was stopped, frozen or swapped out finds its timers overdue on waking,
// and they would fire before it has read the replies that came meanwhile.
import { MAX_TIMER_MS } from "./duration.js";

const HEARTBEAT_MS = 250;
/** Of a longer gap between two readings of the clock, only this much counts as time awake. */
const MAX_GAP_MS = 2 * HEARTBEAT_MS;

let watchers = 0;
let heartbeat: NodeJS.Timeout | undefined;
let lastReadAt = 0;
let suspended = 0;

/** Starts to notice suspensions, until the function that it returns is called. */
export function watchSuspensions(): () => void {
  if (watchers++ === 0) {
    lastReadAt = performance.now();
    heartbeat = setInterval(suspendedMs, HEARTBEAT_MS).unref();
  }
  return () => {
    if (--watchers === 0) clearInterval(heartbeat);
  };
}

/** How long the process has been suspended in all. */
export function suspendedMs(): number {
  const now = performance.now();
  if (watchers > 0) suspended += Math.max(0, now - lastReadAt - MAX_GAP_MS);
  lastReadAt = now;
  return suspended;
}

export function awakeMs(): number {
  return -suspendedMs() + performance.now();
}

/** Like `setTimeout` in time awake, and sockets are read once more before `expire`. Returns a function that cancels it. */
export function setAwakeTimeout(expire: () => void, ms: number): () => void {
  let seen = suspendedMs();
  let immediate: NodeJS.Immediate | undefined;
  const check = (): void => {
    const lostMs = suspendedMs() - seen;
    seen += lostMs;
    if (lostMs > 0) timer = setTimeout(check, Math.min(lostMs + MAX_GAP_MS, ms, MAX_TIMER_MS));
    else immediate = setImmediate(expire);
  };
  let timer = setTimeout(check, Math.min(ms, MAX_TIMER_MS));
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

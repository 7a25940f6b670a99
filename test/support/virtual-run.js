// Drives the pacer against a meter in virtual time, so that minutes of traffic take milliseconds.
import { Pacer } from "../../dist/flow/pacing/pacer.js";
import { logNormal, seededRandom } from "./random.js";

export function virtualRun({ admit, rows, seed = 1, latency = 50, concurrency = 32, retryAfterMs = 0 }) {
  const random = seededRandom(seed);
  const pacer = new Pacer();
  const flying = [];
  const connectMs = 150 * random();
  let arrival = connectMs;
  let [now, pausedUntil, unsent, requests, throttled] = [0, 0, rows, 0, 0];
  while (unsent > 0 || flying.length > 0) {
    const free = unsent > 0 && flying.length < concurrency;
    const sendAt = free ? Math.max(now, pausedUntil, Math.ceil(pacer.readyAt())) : Number.POSITIVE_INFINITY;
    if (sendAt < (flying[0]?.backAt ?? Number.POSITIVE_INFINITY)) {
      now = sendAt + 0.02;
      arrival = Math.max(arrival, now + 2 * random());
      flying.push({
        sending: pacer.send(now, 1),
        ok: admit(arrival - connectMs),
        backAt: arrival + logNormal(random, latency, 0.3),
      });
      flying.sort((a, b) => a.backAt - b.backAt);
      unsent--;
      requests++;
      continue;
    }
    const { sending, ok, backAt } = flying.shift();
    now = Math.max(now, backAt);
    if (ok) {
      pacer.admitted(sending, now);
    } else {
      pacer.refused(sending, now, retryAfterMs > 0);
      pausedUntil = now + retryAfterMs;
      unsent++;
      throttled++;
    }
  }
  return { seconds: (now - connectMs) / 1000, throttledShare: throttled / requests };
}

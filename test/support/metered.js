// A metered Google-like server in this process.
import { logNormal, seededRandom } from "./random.js";
import { google, THROTTLED } from "./server.js";

/** `admit(ms since the first request)` is the meter. Call `close` when done. */
export async function meteredServer({ admit = () => true, latency = 50, sigma = 0.3 }) {
  const random = seededRandom(1);
  const stats = { requests: 0, throttled: 0, busyMs: 0, latencyMs: 0 };
  let firstAt;
  let close;
  const after = (closer) => {
    close = closer;
  };
  const server = await google({ after }, async (_, { at }) => {
    firstAt ??= at;
    const admitted = admit(at - firstAt);
    const delay = logNormal(random, latency, sigma);
    stats.requests++;
    stats.latencyMs += delay;
    if (!admitted) stats.throttled++;
    await new Promise((resolve) => setTimeout(resolve, delay));
    stats.busyMs = performance.now() - firstAt;
    return admitted ? undefined : THROTTLED;
  });
  return { args: server.args, url: server.url, stats, close };
}

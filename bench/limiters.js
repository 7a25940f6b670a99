// geosluice behind real rate limiters, and four processes that share one quota.
import { LIMITERS, RATE, startLimiter } from "../test/support/limiters.js";
import { redis } from "../test/support/redis.js";
import { countLost, inputOf, line, startServer, timed } from "./race.js";
import { geosluice } from "./racers.js";

const PROCESSES = 4;

/** Runs the processes side by side, and returns how many rows they lost. */
async function lostBy(processes, racer, url, rows) {
  const runs = await Promise.all(Array.from({ length: processes }, () => timed(racer.command(url, inputOf(rows)))));
  return runs.reduce((lost, { output }) => lost + countLost(output, rows), 0);
}

/** Leaves out the first third of the requests, in which the limit is found. */
async function behind(limiter, racer, processes, rows) {
  const server = await startServer({ latency: limiter.atOnce ? 50 : 20 });
  const { url, stop } = await startLimiter(limiter, server.url);
  const lost = await lostBy(processes, racer, url, rows / processes);
  const log = await stop();
  const { heldMs, requests } = await server.stop();
  const later = log.slice(Math.floor(log.length / 3));
  const answered = later.filter(({ isAnswered }) => isAnswered).length;
  const idealMs = answered * (limiter.atOnce ? heldMs / requests / limiter.atOnce : 1000 / RATE);
  const counts = { lost, requests: later.length, throttled: later.length - answered };
  return line(limiter.name, racer.name, idealMs / (later.at(-1).at - later[0].at), "of the limit", counts);
}

export async function* limiters() {
  for (const limiter of LIMITERS) yield await behind(limiter, geosluice(), 1, 1500);
}

// `ideal` is the seconds that the rows take at exactly the quota.
const SHARED_QUOTAS = [
  { name: "200/s, fixed", meter: "fixed", quota: 200, rows: 4000, ideal: 20 },
  { name: "200/s, sliding", meter: "sliding", quota: 200, rows: 4000, ideal: 20 },
  { name: "400/s falls to 100/s", meter: "bucket", quota: 400, later: 100, rows: 4000, ideal: 24 },
];

export async function* shared() {
  let stopRedis;
  const store = await redis({ after: (stop) => (stopRedis = stop) });
  const racer = { ...geosluice("--shared-rate", store.url), name: `${PROCESSES} with --shared-rate` };
  try {
    for (const { name, rows, ideal, ...settings } of SHARED_QUOTAS) {
      const server = await startServer({ ...settings, latency: 50 });
      const lost = await lostBy(PROCESSES, racer, server.url, rows / PROCESSES);
      const stats = await server.stop();
      yield line(name, racer.name, (1000 * ideal) / stats.busyMs, "of the quota", { ...stats, lost });
    }
    for (const limiter of LIMITERS.filter(({ name }) => /nginx.*503/.test(name)))
      yield await behind(limiter, racer, PROCESSES, 2000);
  } finally {
    stopRedis();
  }
}

// Drives a pace against a metered server in virtual time, so that an hour of traffic takes milliseconds.
import { LocalPace } from "../../dist/flow/pacing/pace.js";
import { METERS } from "./meters.js";
import { logNormal, seededRandom } from "./random.js";

const CONCURRENCY = 32;
const SIGMA = 0.4;

/** A quota is `[kind, limit, seconds, { burst, later: [second, limit] }]`. */
function metersOf(quotas, phase) {
  return quotas.map(([kind, limit, seconds, { burst, later = [] } = {}]) => {
    const allowance = (now) => (now >= 1000 * later[0] ? later[1] : limit);
    const windowMs = 1000 * seconds;
    return { ...METERS[kind](allowance, windowMs, { burst, offsetMs: phase * windowMs }), allowance, windowMs };
  });
}

/** The time that a client needs which knows the quotas. It takes what the first window offers, and then goes evenly. */
function idealMs(
  { rows, quotas = [], latency = 120, trip = 30, atOnce = CONCURRENCY, rival = 0, outage = [0, 0] },
  phase,
) {
  const meters = metersOf(quotas, phase);
  const workMs = (latency - trip) * Math.exp(SIGMA ** 2 / 2);
  const leastGap = Math.max((workMs + trip) / CONCURRENCY, workMs / atOnce);
  let now = 0;
  for (let row = 0; row < rows; row++) {
    while (meters.some((meter) => meter.room(now) < 1)) now += Math.max(0.5, meters[0].windowMs / 2000);
    for (const meter of meters) meter.spend(now);
    const open = meters.filter(({ windowMs }) => now >= windowMs);
    now += Math.max(leastGap, ...open.map(({ allowance, windowMs }) => 1 / (allowance(now) / windowMs - rival / 1000)));
  }
  return now + latency + 1000 * (outage[1] - outage[0]);
}

function serverOf(
  { quotas = [], atOnce = CONCURRENCY, noise = 0, rival = 0, outage = [], countsRefused, says, isBare },
  random,
  phase,
) {
  const meters = metersOf(quotas, phase);
  const admit = (now) => {
    const isAdmitted = meters.every((meter) => meter.room(now) >= 1);
    if (isAdmitted || countsRefused) for (const meter of meters) meter.spend(now);
    return isAdmitted;
  };
  const wholeSeconds = (ms) => 1000 * Math.ceil(ms / 1000);
  let rivalAt = rival ? 0 : Number.POSITIVE_INFINITY;
  let busyUntil = [];
  return (now, workMs) => {
    for (; rivalAt < now; rivalAt += (1000 * Math.log(1 / random())) / rival) admit(rivalAt);
    busyUntil = busyUntil.filter((at) => at > now);
    const isDown = now >= 1000 * outage[0] && now < 1000 * outage[1];
    const isAdmitted = !isDown && busyUntil.length < atOnce && random() >= noise && admit(now);
    if (isAdmitted) busyUntil.push(now + workMs);
    const report = { isRefused: !isAdmitted, mayBeOutage: isBare };
    const [meter] = meters.toSorted((a, b) => a.room(now) - b.room(now));
    if (says === "headers" || says === "headers with a date") {
      const offset = says === "headers" ? 0 : now + 1000 * phase;
      const resetMs = wholeSeconds(offset + meter.resetMs(now)) - offset - (offset && isAdmitted ? workMs : 0);
      report.allowances = [
        {
          header: "RateLimit",
          limit: meter.allowance(now),
          remaining: Math.max(0, Math.floor(meter.room(now))),
          resetMs,
        },
      ];
    } else if (says && !isAdmitted) {
      report.pauseMs = says === "Retry-After" ? wholeSeconds(meter.resetMs(now)) : 1000 * says;
    }
    return report;
  };
}

/** Returns the ideal time over the time taken, and the share of requests that were refused. */
export function virtualRun(scenario, seed, pace = new LocalPace([])) {
  const { rows, latency = 120, trip = 30, refusalMs = 0, phase = (seed * 0.618) % 1 } = scenario;
  const random = seededRandom(seed);
  const serve = serverOf(scenario, random, phase);
  const events = [];
  const schedule = (at, run) => events.splice(events.findLastIndex((event) => event.at <= at) + 1, 0, { at, run });
  let [now, unsent, inFlight, refusals] = [0, rows, 0, 0];
  const send = () => {
    const sent = pace.send(now, 1);
    unsent--;
    inFlight++;
    schedule(now + logNormal(random, trip / 2, 0.2), () => {
      const workMs = logNormal(random, latency - trip, SIGMA);
      const report = serve(now, workMs);
      const { isRefused } = report;
      schedule(now + (isRefused ? refusalMs : workMs) + logNormal(random, trip / 2, 0.2), () => {
        inFlight--;
        unsent += Number(isRefused);
        refusals += Number(isRefused);
        pace.record(sent, report, now);
      });
    });
  };
  while (unsent > 0 || inFlight > 0) {
    const mayGo = unsent > 0 && inFlight < CONCURRENCY;
    const dueAt = mayGo ? Math.max(pace.pause.until, pace.heldUntil(), pace.dueAt(1)) : Number.POSITIVE_INFINITY;
    // Timers fire on whole milliseconds.
    const sendAt = dueAt <= now ? now + 0.01 : Math.ceil(dueAt);
    const next = sendAt < (events[0]?.at ?? Number.POSITIVE_INFINITY) ? { at: sendAt, run: send } : events.shift();
    now = Math.max(now, next.at);
    next.run();
  }
  return { speed: Math.min(1, idealMs(scenario, phase) / now), refused: refusals / (rows + refusals) };
}

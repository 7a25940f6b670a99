// The ways in which servers count requests. Each takes the allowance for one window, as a function of the time in ms.
// `room(now)` is how many requests would be admitted, `spend(now)` counts one, and `resetMs(now)` is what a header would say.

// When the allowance falls, what was spent above it must drain first.
function bucket(allowance, windowMs, { burst }) {
  let spent = 0;
  let drainedAt = 0;
  const room = (now) => {
    spent = Math.max(0, spent - ((now - drainedAt) * allowance(now)) / windowMs);
    drainedAt = now;
    return (burst ?? allowance(now)) - spent;
  };
  return { room, spend: () => spent++, resetMs: (now) => (Math.max(0, 1 - room(now)) * windowMs) / allowance(now) };
}

function counter(windowMs, offsetMs) {
  const counts = [];
  const indexAt = (now) => Math.floor((now + offsetMs) / windowMs);
  return {
    count: (now, back = 0) => counts[indexAt(now) - back] ?? 0,
    spend(now) {
      counts[indexAt(now)] = (counts[indexAt(now)] ?? 0) + 1;
    },
    resetMs: (now) => windowMs - ((now + offsetMs) % windowMs),
  };
}

function fixed(allowance, windowMs, { offsetMs = 0 }) {
  const { count, ...rest } = counter(windowMs, offsetMs);
  return { room: (now) => allowance(now) - count(now), ...rest };
}

/** The last window's count fades out over this one, as in HAProxy. */
function weighted(allowance, windowMs, { offsetMs = 0 }) {
  const { count, spend, resetMs } = counter(windowMs, offsetMs);
  return { room: (now) => allowance(now) - count(now) - (count(now, 1) * resetMs(now)) / windowMs, spend, resetMs };
}

/** A window begins with the first request after the last one ended, as in express-rate-limit. */
function restarting(allowance, windowMs) {
  let [spent, endsAt] = [0, 0];
  const room = (now) => {
    if (now >= endsAt) [spent, endsAt] = [0, now + windowMs];
    return allowance(now) - spent;
  };
  return { room, spend: () => spent++, resetMs: (now) => endsAt - now };
}

function sliding(allowance, windowMs) {
  const ends = [];
  const room = (now) => {
    while (ends[0] <= now) ends.shift();
    return allowance(now) - ends.length;
  };
  return { room, spend: (now) => ends.push(now + windowMs), resetMs: (now) => (ends[0] ?? now) - now };
}

export const METERS = { bucket, fixed, weighted, restarting, sliding };

/** Returns a function that says whether a request at this time is admitted, and counts it if so. */
export function admitter(kind, allowance, windowMs) {
  const meter = METERS[kind](allowance, windowMs, {});
  return (now) => {
    const isAdmitted = meter.room(now) >= 1;
    if (isAdmitted) meter.spend(now);
    return isAdmitted;
  };
}

// Estimates a server's limit from an overshoot. It is what got through, and the rules only choose the span to count over.
import type { Overshoot } from "./overshoot.js";
import type { Traffic } from "./traffic.js";

/** The pace that was refused. */
export interface Attempted {
  rate: number;
  /** Set during a try: the limit that held before it, and the mean rate over the last sample. */
  try?: { limit: number; recentRate: number };
}

/** From the end of one overshoot to the end of a later one. */
interface Cycle {
  endedAt: number;
  lastRefusedAt: number;
  busyMs: number;
  waitMs: number;
  passed: number;
}

const SECOND = 1000;
/** A limiter that has never made us wait answers to a change of pace at once ("100/s, no burst"). */
const LEAST_SAMPLE_MS = { atFirst: 300, afterAWait: SECOND };
const SAMPLE_REQUESTS = 8;
const MAX_WINDOW_MS = 120_000;
/** A longer wait means that a window was spent. */
const LONG_WAIT = { ms: 150, turns: 5 };
const MOST_CUT_FOR_A_REFUSAL = 0.08;
/** A refusal costs a whole named wait, so we keep further off ("50/s, Retry-After"). */
const MARGIN_IF_TOLD = 0.015;

const MOST_FALL_IN_A_TRY = 0.1;
/** An overshoot needs this many refusals, and as many answers amid them, to show the limit by itself. */
const LEAST_AMID = 3;
const MAX_CYCLES = 200;

export class Estimator {
  readonly #traffic: Traffic;
  readonly #cycles: Cycle[] = [];
  #windowMs = 0;
  /** What had passed in the second before the end of the last long wait. */
  #heldInASecond = 0;
  /** The server has kept us out for a long time at least once, as a window does and a token bucket does not. */
  hasMadeUsWait = false;
  /** Set if the last overshoot came from a try: when the cycle of that try began. */
  #triedFrom: number | undefined;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  /** When the server last let us in after a wait. */
  get openedAt(): number {
    return this.#cycles.findLast(({ waitMs }) => waitMs > SECOND / 10)?.endedAt ?? this.#traffic.oldestAt;
  }

  /** How long a pace must hold before we know that it does, given the time between two requests. */
  sampleMs(turnMs: number): number {
    const least = this.hasMadeUsWait ? LEAST_SAMPLE_MS.afterAWait : LEAST_SAMPLE_MS.atFirst;
    return Math.max(this.#windowMs, least, SAMPLE_REQUESTS * turnMs);
  }

  /** Returns the limit in cost for each ms, or nothing if the overshoot says nothing of it. */
  estimate(overshoot: Overshoot, attempted: Attempted): number | undefined {
    const { cost, closedAt, openedAt, lastRefusedAt, wasTold, mayBeOutage } = overshoot;
    const waitMs = openedAt - closedAt;
    const isLong = waitMs > Math.max(LONG_WAIT.ms, (LONG_WAIT.turns * cost) / attempted.rate);
    // A long wait is compared with the last of its like, since shorter ones are of another quota ("10/s and 300/min").
    const earlier = this.#cycles.findLast((cycle) => !isLong || cycle.waitMs >= waitMs / 4);
    const from = Math.max(earlier?.endedAt ?? 0, this.#traffic.oldestAt);
    const passed = this.#traffic.passed(from, openedAt);
    const cycle = { endedAt: openedAt, lastRefusedAt, busyMs: closedAt - from, waitMs, passed };
    const cycleMs = Math.max(
      1,
      openedAt - from - (isLong && !earlier && !wasTold ? Math.min(this.#traffic.connectingMs, waitMs / 4) : 0),
    );
    if (this.#cycles.push(cycle) > MAX_CYCLES) this.#cycles.shift();
    const isRepeat = earlier !== undefined && Math.abs(cycle.passed - earlier.passed) <= 0.03 * cycle.passed + cost;
    const isBeyondASecond = isLong && waitMs > 1.1 * SECOND;
    // One long silence may be an outage. A limiter shuts again at once, or after the same amount ("an outage").
    const isOutage = mayBeOutage && isBeyondASecond && !isRepeat && !(earlier && cycle.busyMs < 2 * SECOND);
    if (cycle.passed === 0 || isOutage) return undefined;
    // The same amount at another pace is a long window's allowance, so the wait was needed ("600/min, Retry-After").
    const isWaitNeeded = !wasTold || (isRepeat && Math.abs(cycle.busyMs / earlier.busyMs - 1) > 0.15);
    const isWindow = isBeyondASecond && isWaitNeeded && waitMs > cycleMs / 4 && cycle.passed >= 4 * cost;
    // When a bucket falls, what passed before its wait says nothing of the new rate ("400/s falls to 100/s").
    const isFirstWindow = isWindow && !this.hasMadeUsWait;
    this.hasMadeUsWait ||= isLong;

    let limit: number;
    if (isWindow) limit = cycle.passed / cycleMs;
    else if (attempted.try) limit = this.#afterTry(attempted.try, from, overshoot);
    // A named wait is often far longer than needed, so it counts as a second ("25/s, Retry-After always 5").
    else if (wasTold) limit = cycle.passed / (cycle.busyMs < 1.15 * SECOND ? SECOND : cycle.busyMs + SECOND);
    // What a try seemed to show was wrong, by any amount.
    else if (this.#triedFrom !== undefined && overshoot.refusals > 1) limit = cycle.passed / cycleMs;
    else limit = afterEarlyOvershoot(overshoot, cycle.passed, cycleMs, attempted.rate);
    if (!isLong && !wasTold)
      limit = Math.min(limit, Math.max(attempted.try?.limit ?? 0, this.#amidRefusals(overshoot)));
    // A try may have spent what a bucket had saved. Over the try and its aftermath, that evens out ("600/min, weighted").
    if (this.#triedFrom !== undefined) limit = Math.max(limit, this.#traffic.goodput(this.#triedFrom, openedAt));

    if (earlier && !wasTold) {
      // Nothing is saved up at a refusal, so what passed between two of them was within the limit ("200/s, bucket").
      const proven = this.#traffic.goodput(earlier.lastRefusedAt, lastRefusedAt);
      if (!attempted.try) limit = Math.max(limit, proven);
      else if (!this.hasMadeUsWait) limit = Math.max(proven, (1 - MOST_FALL_IN_A_TRY) * attempted.try.limit);
    }

    // A sliding window refuses again wherever we once sent a clump, yet holds as much as before ("200/s, sliding").
    const held = this.#traffic.passed(lastRefusedAt - SECOND, lastRefusedAt);
    if (!wasTold) limit = Math.max(limit, Math.min(held, this.#heldInASecond) / SECOND);
    if (isLong) this.#heldInASecond = held;

    this.#triedFrom = attempted.try && !isFirstWindow ? from : undefined;
    if (isWindow || cycleMs < this.#windowMs) this.#windowMs = Math.min(cycleMs, MAX_WINDOW_MS);
    return limit * (wasTold && !isWindow ? 1 - MARGIN_IF_TOLD : 1);
  }

  /** What passes amid refusals is all that the server has to give, with no saved burst in it ("400/s falls to 100/s"). */
  #amidRefusals({ cost, refusals, firstRefusedAt, lastRefusedAt }: Overshoot): number {
    const passed = this.#traffic.passed(firstRefusedAt, lastRefusedAt);
    if (Math.min(refusals, passed / cost) < LEAST_AMID) return Number.POSITIVE_INFINITY;
    return (passed + cost / 2) / Math.max(1, lastRefusedAt - firstRefusedAt);
  }

  /** Only the end of a try shows what the server can take ("25/s rises to 100/s"). */
  #afterTry({ limit, recentRate }: Required<Attempted>["try"], from: number, overshoot: Overshoot): number {
    const { cost, closedAt, openedAt, wasTold } = overshoot;
    const to = this.hasMadeUsWait && !wasTold ? openedAt : closedAt;
    const start = Math.max(from, to - this.sampleMs(cost / limit));
    const counted = (this.#traffic.passed(start, to) + cost / 2) / Math.max(1, to - start);
    return Math.max(limit, Math.min(counted, recentRate));
  }
}

/** The pace was above the limit all along, so the server has let through all that it could since the last overshoot. */
function afterEarlyOvershoot({ cost, refusals }: Overshoot, passed: number, cycleMs: number, rate: number): number {
  // A lone refusal may have missed by a moment ("2/s, sliding").
  const counted = (passed + (refusals === 1 ? cost / 2 : 0)) / cycleMs;
  // A short cycle says little, so a deep cut takes many refusals ("200/s, sliding").
  return Number.isFinite(rate) ? Math.max(counted, rate * (1 - MOST_CUT_FOR_A_REFUSAL) ** refusals) : counted;
}

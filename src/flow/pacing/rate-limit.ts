// Keeps just under the estimated limit, and tries a higher pace as often as we can afford. Rates are in cost for each ms.
import { BucketModel } from "./bucket.js";
import { Estimator } from "./estimate.js";
import type { Overshoot } from "./overshoot.js";
import type { Spacing } from "./spacing.js";
import type { Traffic } from "./traffic.js";

const UNKNOWN = Number.POSITIVE_INFINITY;
const UNDER_THE_LIMIT = 0.99;
/** A try against a window begins with this step, and its excess triples with each sample. */
const FIRST_STEP = { settled: 0.01, moving: 0.03 };
const GROWTH = 3;
const AFTER_NEAR_MISS = 0.975;
const GENTLE_SAMPLES = 2;
const MAX_TRY_SAMPLES = 20;
const LEAST_REST_SAMPLES = 1;

/** The next try waits until the last one's refusals are this share of the requests, and its named waits of the time. */
const PRICE = { refusals: 0.012, time: 0.01 };
/** Tries are this much cheaper while they move the limit by more than `MOVE` ("100/s falls to 25/s"). */
const DISCOUNT = { refusals: 10, time: 2.5 };
const MOVE = { up: 1.04, down: 0.8 };
/** A bucket that we have known for less than `ms` is tried again within this share of that time ("100/s rises to 400/s"). */
const EARLY_REST = { ms: 8000, share: 0.05, leastRequests: 30 };

/** The first overshoot may show only a burst's size. If its named wait is under this, a try soon follows ("100/s, burst 10, Retry-After"). */
const CHEAP_WAIT_MS = 2500;

export class RateLimit {
  readonly #estimator: Estimator;
  readonly #bucket: BucketModel;
  readonly #spacing: Spacing;
  limit = UNKNOWN;
  #limitBeforeTry = UNKNOWN;
  #isMoving = true;
  #firstCutAt: number | undefined;
  /** A try ends at its first refusal, though the overshoot is judged only when it is over ("20/s, refusals count"). */
  isRefused = false;
  /** What has to pass before the next try. */
  #debt = { cost: 0, ms: 0 };
  /** In samples, and only while requests leave, so that idle input does not raise the pace. */
  #rested = 0;
  #tried = 0;

  constructor(traffic: Traffic, spacing: Spacing) {
    this.#estimator = new Estimator(traffic);
    this.#bucket = new BucketModel(traffic);
    this.#spacing = spacing;
  }

  get rate(): number {
    return this.#rateAfter(this.isRefused ? 0 : this.#tried);
  }

  /** The server has refused us, but allows a burst and has never kept us out for long. */
  get isBucket(): boolean {
    return this.limit !== UNKNOWN && !this.#estimator.hasMadeUsWait && !this.#spacing.matters(1 / this.limit);
  }

  get isTrying(): boolean {
    return this.#recentRate > this.limit;
  }

  /** About the mean rate over the last sample. */
  get #recentRate(): number {
    return this.#rateAfter(this.isBucket ? this.#tried : Math.max(0, this.#tried - 0.5));
  }

  get openedAt(): number {
    return this.#estimator.openedAt;
  }

  send(cost: number): void {
    if (this.limit === UNKNOWN || this.isRefused) return;
    this.#bucket.send(cost, this.limit);
    const samples = cost / this.rate / this.#estimator.sampleMs(cost / this.limit);
    if (this.#tried === 0) {
      const discount = this.#isMoving ? DISCOUNT : { refusals: 1, time: 1 };
      this.#debt.cost = Math.max(0, this.#debt.cost - discount.refusals * cost);
      this.#debt.ms = Math.max(0, this.#debt.ms - (discount.time * cost) / this.limit);
      this.#rested += samples;
      if (this.#rested < LEAST_REST_SAMPLES || this.#debt.cost > 0 || this.#debt.ms > 0) return;
      this.#limitBeforeTry = this.limit;
    }
    this.#tried = Math.min(this.#tried + samples, MAX_TRY_SAMPLES);
  }

  /** After a near miss of a limiter without a burst, what got through is less than it would allow, so it is no guide. */
  cut(overshoot: Overshoot, isNearMiss: boolean): void {
    const { cost, refusals, closedAt, openedAt, wasTold } = overshoot;
    const tried = this.isTrying ? { limit: this.limit, recentRate: this.#recentRate } : undefined;
    const estimate = this.#estimator.estimate(overshoot, { rate: this.rate, try: tried });
    const limit = isNearMiss ? AFTER_NEAR_MISS * Math.max(this.limit, this.#recentRate) : estimate;
    this.#tried = this.#rested = 0;
    if (limit === undefined) return;
    this.limit = tried ? limit : Math.min(limit, this.limit);
    this.#bucket.emptiedAt(overshoot.lastRefusedAt, this.limit);
    const move = this.limit / this.#limitBeforeTry;
    this.#isMoving = move > MOVE.up || move < MOVE.down;
    // Finding the limit for the first time was no try.
    if (this.#limitBeforeTry !== UNKNOWN) this.#debt.cost += (refusals * cost) / PRICE.refusals;
    this.#firstCutAt ??= closedAt;
    const knownMs = closedAt - this.#firstCutAt;
    const waitMs = openedAt - closedAt;
    if (wasTold) this.#debt.ms = knownMs === 0 && waitMs < CHEAP_WAIT_MS ? 0 : waitMs / PRICE.time;
    else if (!this.#estimator.hasMadeUsWait && knownMs < EARLY_REST.ms) {
      const longest = Math.max(EARLY_REST.share * knownMs * this.limit, EARLY_REST.leastRequests * cost);
      this.#debt.cost = Math.min(this.#debt.cost, longest);
    }
  }

  /** Skips the rest and the gentle start of a try, unless a refusal would cost a long named wait. */
  tryAtOnce(): void {
    if (this.#debt.ms === 0) this.#tried = GENTLE_SAMPLES;
  }

  /** The refusals had another cause, so the limit is higher than it seemed. */
  raise(factor = UNKNOWN): void {
    this.limit *= factor;
    this.#isMoving = true;
    this.#debt = { cost: 0, ms: 0 };
    this.#tried = 0;
  }

  #rateAfter(samples: number): number {
    if (samples > 0 && this.isBucket) return this.#bucket.tryRate(this.limit);
    const step = this.#isMoving ? FIRST_STEP.moving : FIRST_STEP.settled;
    return this.limit * (UNDER_THE_LIMIT + step * (GROWTH ** samples - 1));
  }
}

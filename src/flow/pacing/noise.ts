// Detects noise: refusals that a slower pace does not reduce. The pacer then ignores that share of refusals.
import type { Overshoot } from "./overshoot.js";
import type { SentRequest, Traffic } from "./traffic.js";

interface Counts {
  requests: number;
  refusals: number;
}

interface Cut extends Counts {
  at: number;
  limit: number;
}

/** The latest cuts of the limit are compared with those before them. Each of the two stretches has this many. */
const CUTS = { least: 3, most: 12 };
/** A real limiter can also refuse more than this share for a while, so each stretch then needs this many cuts. */
const HEAVY_NOISE = { share: 0.08, cuts: 5 };
/** A limit that grows by more than this factor has risen, and the earlier cuts no longer count. */
const MIN_RISE = 1.02;
/** Noise does not refuse every request for longer than this many gaps between requests. */
const MAX_SHUT_TURNS = 25;
/** The goodput has fallen if its log drops by `least`, and by this many standard errors of the count of requests. */
const GOODPUT_FALL = { least: 0.08, standardErrors: 1.5 };
/** The cuts have helped if the share of refusals falls below this part of what it was. */
const HELPED_RATIO = 0.5;
/** Heavy noise was a mistake if a limit turns up within this factor of what got through before ("50/s, a rival takes 20"). */
const LEAST_GAIN = 1.5;
const MAX_SHARE = 0.7;
/** The share is updated until it rests on this many requests. */
const MEASURED_REQUESTS = 200;
/** A cluster of refusals is not noise if a higher share explains it better by this log-likelihood ratio. */
const SURPRISE = 10;
/** The noise is over once this many expected refusals in a row have not come. */
const MISSING_REFUSALS = 12;

const shareBetween = (from: Counts, to: Counts): number =>
  (to.refusals - from.refusals) / (to.requests - from.requests);

export class Noise {
  readonly #traffic: Traffic;
  readonly #counts: Counts = { requests: 0, refusals: 0 };
  /** The latest cuts, since the limit last rose. */
  #cuts: Cut[] = [];
  #share = 0;
  #measuredFrom: Counts | undefined;
  #admittedInARow = 0;
  #goodputBefore = 0;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  admitted(): void {
    this.#counts.requests++;
    if (++this.#admittedInARow * this.#share > MISSING_REFUSALS) this.#share = 0;
  }

  /** Returns whether noise explains the refusal. */
  refused(latest: SentRequest): boolean {
    const counts = this.#counts;
    counts.requests++;
    counts.refusals++;
    this.#admittedInARow = 0;
    if (this.#share === 0) return false;
    const from = this.#measuredFrom;
    if (from && counts.requests - from.requests < MEASURED_REQUESTS)
      this.#share = Math.min(shareBetween(from, counts), MAX_SHARE);
    // A sequential likelihood-ratio test over the latest requests: is the share of refusals √share rather than `share`?
    let surprise = 0;
    for (const { refused } of this.#traffic.backFrom(latest.number)) {
      surprise -= refused ? Math.log(this.#share) / 2 : Math.log(1 + Math.sqrt(this.#share));
      if (Math.abs(surprise) > SURPRISE) break;
    }
    return surprise <= SURPRISE;
  }

  /** Call after each cut. Returns whether the cuts did not help: less gets through, and a similar share is refused. */
  learn(limit: number, { cost, closedAt, openedAt: at }: Overshoot): boolean {
    const last = { ...this.#counts, limit, at };
    if (this.#share > HEAVY_NOISE.share && limit < LEAST_GAIN * this.#goodputBefore) this.#share = 0;
    const hasRisen = limit > MIN_RISE * (this.#cuts.at(-1)?.limit ?? 0);
    const wasShut = (at - closedAt) * limit > MAX_SHUT_TURNS * cost;
    this.#cuts = hasRisen || wasShut ? [last] : [...this.#cuts.slice(-2 * CUTS.most), last];
    this.#measuredFrom = undefined;
    for (let count = CUTS.least; count <= CUTS.most; count++) {
      const [first, middle] = [this.#cuts.at(-1 - 2 * count), this.#cuts.at(-1 - count)];
      if (!first || !middle) break;
      const hasHelped = shareBetween(middle, last) < HELPED_RATIO * shareBetween(first, middle);
      if (!this.#hasSlowed(first.at, middle.at, at) || hasHelped) continue;
      if (shareBetween(first, last) > HEAVY_NOISE.share && count < HEAVY_NOISE.cuts) continue;
      this.#share = Math.min(shareBetween(first, last), MAX_SHARE);
      this.#measuredFrom = first;
      this.#goodputBefore = this.#traffic.goodput(first.at, middle.at);
      this.#cuts = [];
      return true;
    }
    return false;
  }

  /** Under a real limit the goodput stays the same. The fewer the requests, the more it must fall to count. */
  #hasSlowed(first: number, middle: number, last: number): boolean {
    const fall = Math.log(this.#traffic.goodput(first, middle) / this.#traffic.goodput(middle, last));
    const requests = this.#traffic.passed(first, last) / (this.#traffic.get(this.#traffic.count - 1)?.cost || 1);
    return fall > GOODPUT_FALL.least + GOODPUT_FALL.standardErrors / Math.sqrt(requests);
  }
}

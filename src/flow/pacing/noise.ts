// Notices refusals that a slower pace does not reduce, and from then on lets that share of them pass unheeded.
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

/** Two stretches of this many cuts each are compared. */
const CUTS = { least: 3, most: 12 };
const MAX_SHUT_TURNS = 25;
const MAX_SHARE = 0.7;
/** The share is measured anew over this many requests. */
const MEASURED_REQUESTS = 200;
/** Refusals count again if noise would bunch so only once in e^10 times, or if 12 that were due did not come. */
const SURPRISE = 10;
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
    // The log of how much likelier the last requests' fates are under a share of √share than under `share`.
    let surprise = 0;
    for (const { refused } of this.#traffic.backFrom(latest.number)) {
      surprise -= refused ? Math.log(this.#share) / 2 : Math.log(1 + Math.sqrt(this.#share));
      if (Math.abs(surprise) > SURPRISE) break;
    }
    return surprise <= SURPRISE;
  }

  /** After a cut: returns whether the cuts were futile, in that less gets through and about as much is refused. */
  learn(limit: number, { cost, closedAt, openedAt: at }: Overshoot): boolean {
    const last = { ...this.#counts, limit, at };
    const hasRisen = limit > 1.02 * (this.#cuts.at(-1)?.limit ?? 0);
    // Noise does not keep every request out for many turns.
    const wasShut = (at - closedAt) * limit > MAX_SHUT_TURNS * cost;
    this.#cuts = hasRisen || wasShut ? [last] : [...this.#cuts.slice(-2 * CUTS.most), last];
    this.#measuredFrom = undefined;
    for (let count = CUTS.least; count <= CUTS.most; count++) {
      const [first, middle] = [this.#cuts.at(-1 - 2 * count), this.#cuts.at(-1 - count)];
      if (!first || !middle) break;
      if (!this.#hasSlowed(first.at, middle.at, at) || shareBetween(middle, last) < shareBetween(first, middle) / 2)
        continue;
      if (shareBetween(first, last) > 0.08 && count < 5) continue;
      this.#share = Math.min(shareBetween(first, last), MAX_SHARE);
      this.#measuredFrom = first;
      this.#cuts = [];
      return true;
    }
    return false;
  }

  /** Under a real limit the goodput stays the same. The fewer the requests, the more it must fall to count. */
  #hasSlowed(first: number, middle: number, last: number): boolean {
    const fall = Math.log(this.#traffic.goodput(first, middle) / this.#traffic.goodput(middle, last));
    const requests = this.#traffic.passed(first, last) / (this.#traffic.get(this.#traffic.count - 1)?.cost || 1);
    return fall > 0.08 + 1.5 / Math.sqrt(requests);
  }
}

// Paces a try against a token bucket. A bucket is empty at a refusal, so from then on we know what it should hold.
// The try spends those tokens, goes slowly where they should run out, and speeds up if it is let further, as TCP's CUBIC does.
import type { Traffic } from "./traffic.js";

/** A try learns its fate within one round, which is this long at least. */
const ROUND = { ms: 50, latencies: 2, requests: 5 };
/** The extra requests of one round: at least, for each token that should be left, and for each beyond the margin. */
const EXTRA = { least: 0.4, perToken: 0.5, perExcess: 1 };
/** Jitter and a slightly low limit explain an excess of this share of a round's requests. */
const MARGIN = 0.3;
/** We have not seen how much the bucket holds, so we count on no more than it gains in this time. */
const MOST_SAVED_MS = 100;
const MOST_SPEED_UP = 20;

export class BucketModel {
  readonly #traffic: Traffic;
  /** It is negative once more has passed than the limit allows. */
  #tokens = 0;
  #at = 0;
  #cost = 1;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  emptiedAt(at: number, limit: number): void {
    this.#at = this.#traffic.latestAt;
    this.#tokens = limit * (this.#at - at) - this.#traffic.passed(at, Number.POSITIVE_INFINITY);
  }

  send(cost: number, limit: number): void {
    const { latestAt } = this.#traffic;
    this.#tokens = Math.min(MOST_SAVED_MS * limit, this.#tokens + limit * (latestAt - this.#at) - cost);
    [this.#at, this.#cost] = [latestAt, cost];
  }

  tryRate(limit: number): number {
    const [tokens, cost] = [this.#tokens, this.#cost];
    const roundMs = Math.max(ROUND.ms, ROUND.latencies * this.#traffic.leastLatencyMs, (ROUND.requests * cost) / limit);
    const extra = Math.max(
      EXTRA.least * cost,
      EXTRA.perToken * tokens,
      EXTRA.perExcess * (-tokens - MARGIN * limit * roundMs),
    );
    return Math.min(limit + extra / roundMs, MOST_SPEED_UP * limit);
  }
}

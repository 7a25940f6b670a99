// Learns a quota that nobody told us from the server's refusals. Pure: the time is passed in, in ms.
// `shared-learning.ts` does the same for a pace that processes share.
import { CATCH_UP_MS } from "./ceiling.js";
import { type SentRequest, Traffic, windowNear } from "./traffic.js";

/** The refusals that one overshoot causes. They cut the pace once, however many they are. */
interface Burst {
  first: SentRequest;
  last: SentRequest;
  refusals: number;
  /** The burst came while we still kept under the last limit. */
  early: boolean;
  /** The server named the wait, so the wait says little about its window. */
  toldToWait: boolean;
  /** Set once everyone has to wait until a single probe is admitted. */
  hold?: { probeAt: number; probe?: SentRequest };
}

const UNKNOWN = Number.POSITIVE_INFINITY;
export const MIN_WINDOW_MS = 1000;
export const MAX_WINDOW_MS = 120_000;
/** This many refusals in a row mean that the window is spent. Fewer are only a slight overshoot. */
export const REFUSALS_TO_HOLD = 3;
/** A pace is judged on no fewer requests, however slow it is. */
export const MIN_SAMPLE = 8;
/** When this many cuts in a row did not end the refusals, our pace is not their cause. */
const FUTILE_CUTS = 4;

/** The share of the last limit to send at, this many windows after meeting it: gentle near it, then steep. */
function growth(windows: number): number {
  return 0.99 + 0.015 * windows + (windows / 3) ** 9;
}

export class Pacer {
  readonly #traffic = new Traffic();
  /** Cost for each ms that the server last let through. */
  #limit = UNKNOWN;
  #windowMs = MIN_WINDOW_MS;
  #cutAt = Number.NEGATIVE_INFINITY;
  #nextAt = 0;
  #wasSilent = false;
  /** A slower pace, for the first window after a cut. */
  #ease: { rate: number; until: number } | undefined;
  #burst: Burst | undefined;
  #earlyCuts = { count: 0, limitBefore: UNKNOWN };

  /** When the next request may go; Infinity while a probe is out. */
  readyAt(): number {
    const hold = this.#burst?.hold;
    if (!hold) return this.#nextAt;
    return hold.probe ? Number.POSITIVE_INFINITY : hold.probeAt;
  }

  send(now: number, cost: number): SentRequest {
    const sending = this.#traffic.add(now, cost);
    this.#nextAt = Math.max(this.#nextAt, now - CATCH_UP_MS) + cost / this.#rate(now);
    if (this.#burst?.hold) this.#burst.hold.probe = sending;
    return sending;
  }

  /** The server let it past its meter, whatever became of it then. */
  admitted(sending: SentRequest, now: number): void {
    this.#traffic.replied(now);
    const burst = this.#burst;
    if (burst?.hold?.probe !== sending) return;
    const openedAt = this.#traffic.opening(burst.last.at, sending.at);
    this.#reopen(burst, openedAt, now);
    this.#traffic.reopened(openedAt);
    this.#nextAt = sending.at;
    this.#burst = undefined;
  }

  refused(sending: SentRequest, now: number, toldToWait: boolean): void {
    this.#traffic.replied(now);
    sending.refused = true;
    const burst = this.#burstOf(sending, now, toldToWait);
    if (!burst) return;
    if (sending.at < burst.first.at) burst.first = sending;
    if (sending.at > burst.last.at) burst.last = sending;
    if (++burst.refusals >= REFUSALS_TO_HOLD) burst.hold ??= { probeAt: now };
    if (burst.hold?.probe !== sending) return;
    const backoff = Math.max(60, 0.35 * (sending.at - burst.first.at));
    burst.hold = { probeAt: Math.min(sending.at + backoff, this.#traffic.nextWholeSecond(sending.at) + 5) };
  }

  /** The burst that this refusal belongs to or starts; none if it is a straggler from one that is over. */
  #burstOf(sending: SentRequest, now: number, toldToWait: boolean): Burst | undefined {
    const current = this.#burst;
    if (sending.at < this.#cutAt || current?.hold) return current;
    if (current && this.#traffic.passed(current.last.at, now) === 0) return current;
    const early = this.#windowsSinceCut(sending.at) < 1;
    const burst: Burst = { first: sending, last: sending, refusals: 0, early, toldToWait };
    if (toldToWait || this.#limit === UNKNOWN) burst.hold = { probeAt: now };
    else this.#cutAfterSlightOvershoot(burst, now);
    this.#burst = burst;
    return burst;
  }

  #reopen(burst: Burst, openedAt: number, now: number): void {
    const limit = this.#limit;
    const waited = openedAt - burst.first.at;
    // Refusals that are not about the pace do not keep probes out for this long.
    if (waited > Math.max(MIN_WINDOW_MS / 4, (2 * MIN_SAMPLE * burst.first.cost) / limit)) this.#earlyCuts.count = 0;
    const refillRate = this.#traffic.refillRate(burst.first, burst.last);
    // A sliding window refills at the pace of a window ago, which may be far below its limit. A bucket refuses again early.
    const passing = refillRate && refillRate < 0.7 * limit && limit !== UNKNOWN && !burst.early;
    this.#cut(passing ? 0.99 * limit : (refillRate ?? this.#windowRate(burst, openedAt)), burst, now);
    if (passing) this.#ease = { rate: refillRate, until: now + MIN_WINDOW_MS };
  }

  #cutAfterSlightOvershoot(burst: Burst, now: number): void {
    const { at, cost } = burst.first;
    const gap = cost / this.#limit;
    // At a slow pace, a whole turn is too much to lose for having come a moment early.
    if (gap > 100) this.#nextAt = Math.min(this.#nextAt, at + gap / 4);
    const goodput = this.#traffic.goodput(Math.max(this.#windowMs, MIN_SAMPLE * gap), at);
    // Just after an opening, the few requests so far tell little.
    const few =
      this.#traffic.passed(Math.max(this.#traffic.openedAt, at - MIN_WINDOW_MS), at) < (MIN_SAMPLE / 2) * cost;
    const least = few && at - this.#traffic.openedAt < MIN_WINDOW_MS ? this.#limit / 2 : 0;
    this.#cut(Math.min(this.#rate(now), Math.max(least, goodput ?? this.#limit)), burst, now);
  }

  /** A meter that refills by the window shows its rate only over the spending and the wait together. */
  #windowRate(burst: Burst, openedAt: number): number {
    const waited = openedAt - burst.first.at;
    const cycle = openedAt - this.#traffic.openedAt;
    const paced = this.#limit !== UNKNOWN;
    if (paced && burst.toldToWait && cycle > 2 * waited) {
      const goodput = this.#traffic.goodput(MIN_WINDOW_MS, burst.first.at) ?? this.#limit;
      // Each overshoot costs a whole wait here, so keep further off and try less often.
      this.#setWindow(4 * waited);
      return 0.96 * goodput;
    }
    const span = Math.min(cycle, paced ? Math.max(this.#windowMs, 2.5 * waited) : MAX_WINDOW_MS);
    const goodput = this.#traffic.goodput(span, openedAt);
    if (!goodput) return this.#limit;
    if (waited < span / 4) return goodput;
    // One long silence may be a quota that fell. A longer window shows by coming again.
    const doubtful = paced && windowNear(span) > this.#windowMs && !this.#wasSilent;
    this.#wasSilent = doubtful;
    if (doubtful) return Math.max(goodput, this.#limit / 4);
    this.#setWindow(windowNear(span));
    return (goodput * span) / windowNear(span);
  }

  #cut(limit: number, { early }: Burst, now: number): void {
    const cuts = this.#earlyCuts;
    if (!early) cuts.count = 0;
    else if (cuts.count++ === 0) cuts.limitBefore = this.#limit;
    const futile = cuts.count >= FUTILE_CUTS && limit < 0.9 * cuts.limitBefore;
    if (futile) cuts.count = 0;
    this.#limit = futile ? 2 * cuts.limitBefore : limit;
    this.#cutAt = now;
    this.#ease = undefined;
  }

  #setWindow(ms: number): void {
    this.#windowMs = Math.min(Math.max(ms, MIN_WINDOW_MS), MAX_WINDOW_MS);
  }

  #windowsSinceCut(now: number): number {
    return (now - (this.#ease?.until ?? this.#cutAt)) / Math.max(this.#windowMs, MIN_SAMPLE / this.#limit);
  }

  #rate(now: number): number {
    if (this.#ease && now < this.#ease.until) return this.#ease.rate;
    return this.#limit * growth(this.#windowsSinceCut(now));
  }
}

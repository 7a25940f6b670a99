// Learns a quota that nobody told us from the server's replies. Pure: the time is passed in, in ms.
// In this folder, a name in brackets is a scenario of test/flow/quotas.js that gets worse without the rule beside it.
import type { Allowance } from "../outcome.js";
import { Allowances } from "./allowances.js";
import { CATCH_UP_MS } from "./ceiling.js";
import { InFlightLimit, SLOW_START } from "./in-flight.js";
import { Noise } from "./noise.js";
import { OpenOvershoot, type RefusalSigns } from "./overshoot.js";
import { RateLimit } from "./rate-limit.js";
import { Spacing } from "./spacing.js";
import { type SentRequest, Traffic } from "./traffic.js";

/** What a reply tells of the pace. */
export interface PaceReport {
  /** Otherwise the server let it past its meter, whatever became of it then. */
  isRefused: boolean;
  /** The refusal is a bare status, which a service that is down gives too. */
  mayBeOutage?: boolean;
  /** From `Retry-After`. */
  pauseMs?: number;
  allowances?: Allowance[];
}

/** A wait that the server asked for. */
export interface Pause {
  until: number;
  header: string;
}

/** Refusals that came from a limit on requests in flight have pushed the rate down by about this much. */
const RAISE_FOR_IN_FLIGHT = 2;

export class Pacer {
  readonly #traffic = new Traffic();
  readonly #spacing = new Spacing(this.#traffic);
  readonly #rate = new RateLimit(this.#traffic, this.#spacing);
  readonly #inFlight = new InFlightLimit(this.#traffic);
  readonly #noise = new Noise(this.#traffic);
  readonly #allowances = new Allowances(this.#traffic);
  #overshoot: OpenOvershoot | undefined;
  #retryAfter: Pause = { until: 0, header: "Retry-After" };
  #nextAt = 0;

  get pause(): Pause {
    const { pause } = this.#allowances;
    return pause && pause.until > this.#retryAfter.until ? pause : this.#retryAfter;
  }

  /** The even gap between two requests, for each unit of cost. */
  get gapMs(): number {
    return 1 / this.#rate.rate;
  }

  /** When the next request has its turn at the learned rate. */
  get nextAt(): number {
    return Math.max(this.#nextAt, this.#spacing.readyAt(this.gapMs));
  }

  /** The server refuses any two requests that come too close together. */
  get isSpaced(): boolean {
    return this.#spacing.matters(this.gapMs);
  }

  /** How long refusals hold back a request that has `before` others ahead of it. */
  heldUntil(before = 0): number {
    const overshoot = this.#overshoot;
    if (!overshoot?.isHolding) return 0;
    return before > 0 ? Number.POSITIVE_INFINITY : overshoot.probeAt(this.#rate);
  }

  /** When the server has room for that request. Infinity means after a reply. */
  roomAt(before = 0): number {
    return Math.max(this.#inFlight.readyAt(before), this.#allowances.readyAt(before, this.#inFlight.count));
  }

  send(now: number, cost: number): SentRequest {
    const sent = this.#traffic.add(now, cost, this.#inFlight.count);
    this.#inFlight.send(sent);
    this.#rate.send(cost);
    // Making up for a wait would send requests in a clump ("10/s, no burst").
    this.#nextAt = Math.max(this.#nextAt, now - (this.#overshoot ? 0 : CATCH_UP_MS)) + cost * this.gapMs;
    return sent;
  }

  /** The request never left, or nobody knows what became of it. */
  withdraw(sent: SentRequest, { hasLeft }: { hasLeft: boolean }): void {
    if (!hasLeft) sent.cost = 0;
    this.#inFlight.withdraw(sent);
  }

  record(sent: SentRequest, { isRefused, mayBeOutage = false, pauseMs, allowances }: PaceReport, now: number): void {
    sent.refused = isRefused;
    this.#traffic.noteReply(sent, now);
    this.#allowances.note(sent, allowances, now);
    if (pauseMs && now + pauseMs > this.#retryAfter.until) this.#retryAfter.until = now + pauseMs;
    if (isRefused) this.#refused(sent, { wasTold: this.pause.until > now, mayBeOutage }, now);
    else this.#admitted(sent, now);
  }

  /** The refusals so far were not about the pace. */
  forget(): void {
    this.#rate.raise();
    this.#rate.isRefused = false;
    this.#overshoot = undefined;
    this.#nextAt = 0;
  }

  #refused(sent: SentRequest, signs: RefusalSigns, now: number): void {
    if (this.#inFlight.refused(sent, signs.wasTold) || this.#noise.refused(sent)) return;
    this.#spacing.refused(sent);
    this.#overshoot ??= new OpenOvershoot(this.#traffic, sent, this.#rate.openedAt, now);
    this.#overshoot.add(sent, signs, now);
    this.#rate.isRefused = true;
  }

  #admitted(sent: SentRequest, now: number): void {
    this.#inFlight.admitted(sent, now);
    this.#noise.admitted();
    const overshoot = this.#overshoot?.end(sent);
    if (!overshoot) return;
    this.#rate.isRefused = false;
    this.#overshoot = undefined;
    const isNearMiss = overshoot.refusals === 1 && !overshoot.wasTold && this.isSpaced;
    if (isNearMiss && !this.#rate.isTrying && this.#spacing.isJitter()) return;

    this.#rate.cut(overshoot, isNearMiss);
    // Only the first burst was refused, so the limit may be far higher than what got through.
    if (sent.number <= SLOW_START.requests + 1) this.#rate.tryAtOnce();
    if (this.#inFlight.learn(overshoot.wasTold)) this.#rate.raise(RAISE_FOR_IN_FLIGHT);
    else if (this.#noise.learn(this.#rate.limit, overshoot)) this.#rate.raise();
    this.#nextAt = Math.max(now, this.#traffic.latestAt + sent.cost * this.gapMs);
  }
}

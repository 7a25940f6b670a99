// The one gate that all requests to a service pass. It keeps the queue and the timer; the rules are its parts.
import Denque from "denque";
import { LONGEST_TIMER_MS } from "../util/duration.js";
import { type FaultHistory, Outage } from "./outage.js";
import type { Outcome } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import { Patience } from "./give-up.js";
import type { Pool } from "./pool.js";
import type { Sending } from "./pacing/traffic.js";

/** One query, or batch of queries, across its attempts. */
export interface Caller extends FaultHistory {
  readonly cost: number;
  throttles: number;
  faulted: boolean;
}

export interface Pass {
  /** When it had a slot and waited only for the pace. */
  readonly slotAt: number;
  readonly request: number;
  readonly sending: Sending;
}

export interface GateOptions {
  pool: Pool;
  pace: Pace;
  giveUpAfter: number;
  signal: AbortSignal;
  giveUp: (reason: string) => void;
  onOutage: (active: boolean) => void;
}

interface Waiter {
  caller: Caller;
  admit: (pass: Pass | undefined) => void;
}

/** After this many refusals a query lets the others go first, in case the refusals are about the query. */
const THROTTLES_AT_THE_FRONT = 8;

export class Gate {
  readonly #options: GateOptions;
  readonly #pace: Pace;
  readonly #patience: Patience;
  readonly #outage = new Outage();
  readonly #throttled = new Denque<Waiter>();
  readonly #faulted = new Denque<Waiter>();
  readonly #fresh = new Denque<Waiter>();
  #inFlight = 0;
  #slotAt: number | undefined;
  /** The part of the wait for our turn that is not yet excused. */
  #turn: { from: number; at: number } | undefined;
  #timer: { at: number; handle: NodeJS.Timeout } | undefined;

  constructor(options: GateOptions) {
    this.#options = options;
    this.#pace = options.pace;
    this.#patience = new Patience(options.giveUpAfter);
    // In an outage, the more queries there are to probe with, the better.
    const backlog = (): number => (this.#outage.active ? 0 : this.#fresh.length);
    options.pool.join({ take: () => this.#dispatch(), backlog });
    options.pace.listen?.({ wake: () => this.#dispatch(), giveUp: options.giveUp });
    options.signal.addEventListener("abort", () => this.#dismiss());
  }

  /** Resolves to a pass, which must go to `leave`, or to nothing if the run stops first. */
  enter(caller: Caller): Promise<Pass | undefined> {
    if (this.#options.signal.aborted) return Promise.resolve(undefined);
    const first = caller.throttles > 0 && caller.throttles <= THROTTLES_AT_THE_FRONT;
    const queue = caller.faulted ? this.#faulted : first ? this.#throttled : this.#fresh;
    return new Promise((admit) => {
      queue.push({ caller, admit });
      this.#dispatch();
    });
  }

  /** Returns whether the caller may try again without using up a retry. */
  leave(caller: Caller, pass: Pass, outcome: Outcome<unknown>): boolean | Promise<boolean> {
    const now = performance.now();
    const wasOut = this.#outage.active;
    this.#inFlight--;
    this.#excuse(now);
    this.#pace.back(pass.sending, outcome, now);
    const free = this.#learn(caller, pass, outcome, now);
    const untried = this.#fresh.length + this.#throttled.length + Number(outcome.kind === "throttled");
    this.#outage.review(untried, this.#inFlight, now);
    if (this.#outage.active !== wasOut && this.#outage.reached) this.#options.onOutage(this.#outage.active);
    if (now >= this.#patience.endsAt(this.#outage.reached)) this.#giveUp();
    if (this.#options.signal.aborted) this.#outage.dismiss();
    this.#options.pool.release();
    return free;
  }

  /** Nothing is being asked, so the time until the next query is no trouble of the service's. */
  rest(): void {
    this.#patience.calm(performance.now());
  }

  #learn(
    caller: Caller,
    { sending, request }: Pass,
    outcome: Outcome<unknown>,
    now: number,
  ): boolean | Promise<boolean> {
    if (outcome.kind === "throttled") {
      caller.throttles++;
      this.#patience.troubled(sending.at, outcome.reason);
      this.#outage.throttled(request, now);
      return true;
    }
    if (outcome.kind === "fault") {
      caller.faulted = true;
      this.#patience.troubled(sending.at, outcome.reason);
      return this.#outage.faulted(caller, request, outcome, now);
    }
    this.#patience.calm(now);
    this.#outage.answered(request);
    return false;
  }

  #dispatch(): void {
    const { pool } = this.#options;
    while (pool.hasRoom) {
      // The query farthest from those that failed tells best whether the service or the queries are at fault.
      const probing = this.#outage.active && !this.#fresh.isEmpty();
      const queue = probing ? this.#fresh : this.#nextQueue();
      const waiter = probing ? queue.peekBack() : queue.peekFront();
      if (!waiter) return;
      const now = performance.now();
      this.#slotAt ??= now;
      if (!this.#isDue(waiter.caller.cost, now)) return;
      if (probing) queue.pop();
      else queue.shift();
      pool.take();
      waiter.admit(this.#send(waiter.caller.cost, now));
    }
  }

  #nextQueue(): Denque<Waiter> {
    if (!this.#throttled.isEmpty()) return this.#throttled;
    return this.#faulted.isEmpty() ? this.#fresh : this.#faulted;
  }

  /** If not, sets the timer. */
  #isDue(cost: number, now: number): boolean {
    this.#excuse(now);
    const { pausedUntil } = this.#pace;
    const objection = this.#patience.objection(pausedUntil - now);
    if (objection) {
      this.#options.giveUp(objection);
      return false;
    }
    const heldUntil = Math.max(pausedUntil, this.#pace.heldUntil(), this.#outage.readyAt());
    if (heldUntil > now) {
      const patientUntil = this.#patience.endsAt(this.#outage.reached);
      // A request that is still out may yet be answered, and its return wakes the gate anyway.
      if (now < patientUntil) this.#wakeAt(Math.min(heldUntil, patientUntil), now);
      else if (this.#inFlight === 0) this.#giveUp();
      return false;
    }
    const waiting = this.#outage.active ? 1 : this.#throttled.length + this.#faulted.length + this.#fresh.length;
    const dueAt = this.#pace.dueAt(cost, now, waiting);
    if (dueAt <= now) return true;
    this.#turn = { from: now, at: dueAt };
    this.#wakeAt(dueAt, now);
    return false;
  }

  #excuse(now: number): void {
    if (this.#turn) this.#patience.excuse(Math.min(now, this.#turn.at) - this.#turn.from);
    this.#turn = undefined;
  }

  #send(cost: number, now: number): Pass {
    const slotAt = this.#slotAt ?? now;
    this.#slotAt = undefined;
    this.#inFlight++;
    return { slotAt, request: this.#outage.send(), sending: this.#pace.send(now, cost) };
  }

  #wakeAt(at: number, now: number): void {
    if (at === this.#timer?.at) return;
    clearTimeout(this.#timer?.handle);
    this.#timer = undefined;
    if (at === Number.POSITIVE_INFINITY) return;
    const wake = (): void => {
      this.#timer = undefined;
      this.#dispatch();
    };
    this.#timer = { at, handle: setTimeout(wake, Math.min(Math.ceil(at - now), LONGEST_TIMER_MS)) };
  }

  #giveUp(): void {
    this.#options.giveUp(this.#patience.explain(this.#outage.reached));
  }

  #dismiss(): void {
    clearTimeout(this.#timer?.handle);
    this.#outage.dismiss();
    for (const queue of [this.#throttled, this.#faulted, this.#fresh]) {
      while (!queue.isEmpty()) queue.shift()?.admit(undefined);
    }
  }
}

// The queue that all requests to a service pass. It owns the timer; `Pace`, `Outage` and `GiveUpTimer` hold the rules.
import Denque from "denque";
import { suspendedMs } from "../util/clock.js";
import { MAX_TIMER_MS } from "../util/duration.js";
import { GiveUpTimer } from "./give-up.js";
import { type FaultHistory, Outage } from "./outage.js";
import type { Outcome } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import type { SentRequest } from "./pacing/traffic.js";
import type { Pool } from "./pool.js";

/** One query, or batch of queries, across its attempts. */
export interface GateCall extends FaultHistory {
  readonly cost: number;
  readonly failedBefore: boolean;
  throttles: number;
  faulted: boolean;
}

export interface Permit {
  /** When the call had a pool slot and waited only for the pace. */
  readonly slotAt: number;
  readonly request: number;
  readonly sending: SentRequest;
}

export interface GateOptions {
  pool: Pool;
  pace: Pace;
  giveUpAfter: number;
  signal: AbortSignal;
  giveUp: (reason: string) => void;
  onOutage: (active: boolean) => void;
}

interface QueuedCall {
  call: GateCall;
  admit: (permit: Permit | undefined) => void;
}

/** After this many refusals a query lets the others go first, in case the refusals are about the query. */
const MAX_PRIORITY_THROTTLES = 8;

export class Gate {
  readonly #options: GateOptions;
  readonly #pace: Pace;
  readonly #giveUpTimer: GiveUpTimer;
  readonly #outage = new Outage();
  readonly #throttled = new Denque<QueuedCall>();
  readonly #faulted = new Denque<QueuedCall>();
  readonly #fresh = new Denque<QueuedCall>();
  #inFlight = 0;
  #suspendedMs = suspendedMs();
  #slotAt: number | undefined;
  /** The wait for our own pace that has not yet been taken off the give-up timer. */
  #turn: { from: number; at: number } | undefined;
  #timer: { at: number; handle: NodeJS.Timeout } | undefined;

  constructor(options: GateOptions) {
    this.#options = options;
    this.#pace = options.pace;
    this.#giveUpTimer = new GiveUpTimer(options.giveUpAfter);
    // In an outage, the more queries there are to probe with, the better.
    const backlog = (): number => (this.#outage.active ? 0 : this.#fresh.length);
    options.pool.join({ take: () => this.#dispatch(), backlog });
    options.pace.listen?.({ wake: () => this.#dispatch(), giveUp: options.giveUp });
    options.signal.addEventListener("abort", () => this.#releaseWaiters());
  }

  /** Resolves to a permit, which must be given to `leave`, or to nothing if the run stops first. */
  enter(call: GateCall): Promise<Permit | undefined> {
    if (this.#options.signal.aborted) return Promise.resolve(undefined);
    const first = call.throttles > 0 && call.throttles <= MAX_PRIORITY_THROTTLES;
    const queue = call.faulted ? this.#faulted : first ? this.#throttled : this.#fresh;
    return new Promise((admit) => {
      queue.push({ call, admit });
      this.#dispatch();
    });
  }

  /** Returns whether the caller may try again without using up a retry. */
  leave(call: GateCall, permit: Permit, outcome: Outcome<unknown>): boolean | Promise<boolean> {
    const now = performance.now();
    const wasOut = this.#outage.active;
    this.#inFlight--;
    this.#excludeOwnWait(now);
    this.#pace.record(permit.sending, outcome, now);
    const free = this.#record(call, permit, outcome, now);
    const untried = this.#fresh.length + this.#throttled.length + Number(outcome.kind === "throttled");
    this.#outage.review(untried, this.#inFlight, now);
    if (this.#outage.active !== wasOut && this.#outage.reached) this.#options.onOutage(this.#outage.active);
    if (now >= this.#giveUpTimer.endsAt(this.#outage.reached)) this.#giveUp();
    if (this.#options.signal.aborted) this.#outage.dismiss();
    this.#options.pool.release();
    return free;
  }

  /** No call is open, so the time until the next one does not count towards giving up. */
  noteIdle(): void {
    this.#giveUpTimer.reset(performance.now());
  }

  #record(
    call: GateCall,
    { sending, request }: Permit,
    outcome: Outcome<unknown>,
    now: number,
  ): boolean | Promise<boolean> {
    if (outcome.kind === "throttled") {
      call.throttles++;
      this.#giveUpTimer.noteFailure(sending.at, outcome.reason);
      this.#outage.throttled(request, now);
      return true;
    }
    if (outcome.kind === "fault") {
      call.faulted = true;
      // A fault that was to be expected says nothing about the service.
      if (call.failedBefore && outcome.scope !== "unreachable") return false;
      this.#giveUpTimer.noteFailure(sending.at, outcome.reason);
      return this.#outage.faulted(call, request, outcome, now);
    }
    this.#giveUpTimer.reset(now);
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
      if (!this.#isDue(waiter.call.cost, now)) return;
      if (probing) queue.pop();
      else queue.shift();
      pool.take();
      waiter.admit(this.#send(waiter.call.cost, now));
    }
  }

  #nextQueue(): Denque<QueuedCall> {
    if (!this.#throttled.isEmpty()) return this.#throttled;
    return this.#faulted.isEmpty() ? this.#fresh : this.#faulted;
  }

  /** Whether a call may go now. If not, sets the timer for when it may. */
  #isDue(cost: number, now: number): boolean {
    this.#excludeOwnWait(now);
    const { pausedUntil } = this.#pace;
    const tooLong = this.#giveUpTimer.validatePause(pausedUntil - now);
    if (tooLong) {
      this.#options.giveUp(tooLong);
      return false;
    }
    const heldUntil = Math.max(pausedUntil, this.#pace.heldUntil(), this.#outage.readyAt());
    if (heldUntil > now) {
      const giveUpAt = this.#giveUpTimer.endsAt(this.#outage.reached);
      // A request that is still out may yet be answered, and its return wakes the gate anyway.
      if (now < giveUpAt) this.#wakeAt(Math.min(heldUntil, giveUpAt), now);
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

  /** Neither our own pace nor a suspension of the process is the service's failure. */
  #excludeOwnWait(now: number): void {
    const suspended = suspendedMs();
    if (suspended > this.#suspendedMs) this.#giveUpTimer.noteWaking(now, suspended - this.#suspendedMs);
    this.#suspendedMs = suspended;
    if (this.#turn) this.#giveUpTimer.exclude(Math.min(now, this.#turn.at) - this.#turn.from);
    this.#turn = undefined;
  }

  #send(cost: number, now: number): Permit {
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
    this.#timer = { at, handle: setTimeout(wake, Math.min(Math.ceil(at - now), MAX_TIMER_MS)) };
  }

  #giveUp(): void {
    this.#options.giveUp(this.#giveUpTimer.explain(this.#outage.reached));
  }

  #releaseWaiters(): void {
    clearTimeout(this.#timer?.handle);
    this.#outage.dismiss();
    for (const queue of [this.#throttled, this.#faulted, this.#fresh]) {
      while (!queue.isEmpty()) queue.shift()?.admit(undefined);
    }
  }
}

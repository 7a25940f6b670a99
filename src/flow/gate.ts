// The queue that all requests to a service pass. It owns the timer; the classes that it calls hold the rules.
import { suspendedMs } from "../util/clock.js";
import { MAX_TIMER_MS } from "../util/duration.js";
import { GiveUpTimer } from "./give-up.js";
import { Judge, type JudgedCall, type Judgement, type JudgeOptions } from "./judge.js";
import type { Outcome } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import type { SentRequest } from "./pacing/traffic.js";
import type { Pool } from "./pool.js";
import { type Pick, Waiting } from "./waiting.js";

/** One query, or batch of queries, across its attempts. */
export interface GateCall extends JudgedCall {
  readonly cost: number;
}

export interface Permit {
  /** When the call had a pool slot and waited only for the pace. */
  readonly slotAt: number;
  readonly request: number;
  readonly sending: SentRequest;
}

export interface GateOptions extends JudgeOptions {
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

/** Before a sample is drawn, more rows are started, until none has come for a moment. */
const GATHERING_MS = { quiet: 50, most: 2000 };

export class Gate {
  readonly #options: GateOptions;
  readonly #pace: Pace;
  readonly #giveUpTimer: GiveUpTimer;
  readonly #judge: Judge;
  readonly #waiting = new Waiting<QueuedCall>();
  #inFlight = 0;
  #requests = 0;
  #isOut = false;
  #gathering: { since: number; latestAt: number } | undefined;
  #suspendedMs = suspendedMs();
  #slotAt: number | undefined;
  /** The wait for our own pace that has not yet been taken off the give-up timer. */
  #turn: { from: number; at: number } | undefined;
  #timer: { at: number; handle: NodeJS.Timeout } | undefined;

  constructor(options: GateOptions) {
    this.#options = options;
    this.#pace = options.pace;
    this.#giveUpTimer = new GiveUpTimer(options.giveUpAfter);
    this.#judge = new Judge(options);
    // When every request fails, the more queries there are to probe with, the better.
    const backlog = (): number => (this.#gathering ? 0 : this.#waiting.fresh.length);
    options.pool.join({ take: () => this.#dispatch(), backlog });
    options.pace.listen?.({ wake: () => this.#dispatch(), giveUp: options.giveUp });
    options.signal.addEventListener("abort", () => this.#releaseWaiters());
  }

  /** Resolves to a permit, which must be given to `leave`, or to nothing if the run stops first. */
  enter(call: GateCall): Promise<Permit | undefined> {
    if (this.#options.signal.aborted) return Promise.resolve(undefined);
    const { refused, faulted, fresh } = this.#waiting;
    const queue = call.faulted ? faulted : call.refusal ? refused : fresh;
    if (this.#gathering && queue === fresh) this.#gathering.latestAt = performance.now();
    return new Promise((admit) => {
      queue.push({ call, admit });
      this.#dispatch();
    });
  }

  /** Resolves to what the attempt came to, or to nothing if the call may try again without using up a retry. */
  leave<Answer>(call: GateCall, { sending, request }: Permit, outcome: Outcome<Answer>): Judgement<Answer>["result"] {
    const now = performance.now();
    const judge = this.#judge;
    this.#inFlight--;
    this.#excludeOwnWait(now);
    const { fresh, refused } = this.#waiting;
    const isTimeUp = now >= this.#giveUpTimer.endsAt(judge.reached);
    const others = { untried: fresh.length, refused: refused.length, inFlight: this.#inFlight, isTimeUp };
    const { result, about } = judge.record(call, request, outcome, others, now);
    const { pauseMs, allowances } = outcome;
    this.#pace.record(
      sending,
      { isRefused: about === "pace", mayBeOutage: outcome.doubt && true, pauseMs, allowances },
      now,
    );
    if (about === "row" && !judge.throttles) this.#pace.forget?.();
    if (about === "answer" || about === "row") this.#giveUpTimer.reset(now);
    else if (about !== "expected" && outcome.kind !== "answer")
      this.#giveUpTimer.noteFailure(sending.at, outcome.reason);
    this.#noteTrouble(now);
    if (now >= this.#giveUpTimer.endsAt(judge.reached) && !this.#hasLastTry()) this.#giveUp();
    if (this.#options.signal.aborted) judge.dismiss();
    this.#options.pool.release();
    return result;
  }

  /** No call is open, so the time until the next one does not count towards giving up. */
  noteIdle(): void {
    this.#giveUpTimer.reset(performance.now());
  }

  #noteTrouble(now: number): void {
    const trouble = this.#judge.trouble(now);
    this.#gathering = trouble && (this.#gathering ?? { since: now, latestAt: now });
    const isOut = trouble === "outage";
    if (isOut !== this.#isOut && this.#judge.reached) this.#options.onOutage(isOut);
    this.#isOut = isOut;
  }

  #dispatch(): void {
    const { pool } = this.#options;
    while (pool.hasRoom) {
      const next = this.#next();
      if (!next) return;
      const now = performance.now();
      this.#slotAt ??= now;
      const { call, admit } = next.call;
      if (!this.#isDue(call.cost, now)) return;
      next.remove();
      pool.take();
      admit(this.#send(call.cost, now));
    }
  }

  #next(): Pick<QueuedCall> | undefined {
    const waiting = this.#waiting;
    const judge = this.#judge;
    // Queries far from those that failed tell best whether the service or the queries are at fault.
    if (judge.isInOutage) return waiting.farthest() ?? waiting.next(() => true);
    // Every other probe is a refused query, since some servers refuse just the first try of each.
    if (judge.needsSample)
      return (
        (this.#requests % 2 === 0 || waiting.refused.isEmpty() ? waiting.sample() : undefined) ??
        waiting.next(() => true)
      );
    const isLast = waiting.refused.length === waiting.length;
    return waiting.next(({ call }) => judge.isPassedOver(call) || (isLast && this.#inFlight === 0));
  }

  /** Whether a call may go now. If not, sets the timer for when it may. */
  #isDue(cost: number, now: number): boolean {
    this.#excludeOwnWait(now);
    const { pause } = this.#pace;
    const tooLong = this.#giveUpTimer.validatePause(pause.until - now, pause.header);
    if (tooLong) {
      this.#options.giveUp(tooLong);
      return false;
    }
    const heldUntil = Math.max(pause.until, this.#pace.heldUntil(), this.#judge.readyAt(), this.#gatheredAt());
    if (heldUntil > now) {
      const giveUpAt = this.#giveUpTimer.endsAt(this.#judge.reached);
      // A request that is still out may yet be answered, and its return wakes the gate anyway.
      if (now < giveUpAt) this.#wakeAt(Math.min(heldUntil, giveUpAt), now);
      else if (this.#hasLastTry()) this.#wakeAt(heldUntil, now);
      else if (this.#inFlight === 0) this.#giveUp();
      return false;
    }
    const dueAt = this.#pace.dueAt(cost, now, this.#judge.isInOutage ? 1 : this.#waiting.length);
    if (dueAt <= now) return true;
    this.#turn = { from: now, at: dueAt };
    this.#wakeAt(dueAt, now);
    return false;
  }

  #gatheredAt(): number {
    const gathering = this.#gathering;
    return gathering ? Math.min(gathering.latestAt + GATHERING_MS.quiet, gathering.since + GATHERING_MS.most) : 0;
  }

  /** Time is up, but one more refusal would make the last query an error and let the run finish. */
  #hasLastTry(): boolean {
    const { fresh, refused } = this.#waiting;
    return (
      fresh.isEmpty() && !refused.isEmpty() && refused.toArray().every(({ call }) => this.#judge.standsAlone(call))
    );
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
    this.#requests = this.#judge.send();
    return { slotAt, request: this.#requests, sending: this.#pace.send(now, cost) };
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
    this.#options.giveUp(this.#giveUpTimer.explain(this.#judge.reached));
  }

  #releaseWaiters(): void {
    clearTimeout(this.#timer?.handle);
    this.#judge.dismiss();
    for (const { admit } of this.#waiting.drain()) admit(undefined);
  }
}

// Asks one service until there is a verdict: through the gate, again after throttling, and with backoff after faults.
import { setMaxListeners } from "node:events";
import pRetry from "p-retry";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { type Caller, Gate } from "./gate.js";
import type { Log, Outcome, Result, Usage, Verdict } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import type { Pool } from "./pool.js";

export interface ServiceOptions {
  /** How messages name it. */
  name: string;
  pool: Pool;
  pace: Pace;
  retries: number;
  giveUpAfter: number;
  usage: Usage;
  log: Log;
  /** Stops the sending. What is in flight still comes back. */
  signal: AbortSignal;
  /** Cuts off what is in flight. */
  abandon: () => void;
}

export interface CallOptions {
  /** What the call counts for against a rate. */
  cost?: number;
  /** The queries that it puts to the service for the first time. */
  lookups?: number;
  retries?: number;
}

/** One attempt. It reports trouble as an outcome, and never rejects. */
export type Attempt<Answer> = () => Promise<Outcome<Answer>>;

interface Call<Answer> extends Caller {
  attempt: Attempt<Answer>;
  lookups: number;
  attempts: number;
  startedAt: number;
  busyMs: number;
  last?: Outcome<Answer>["kind"];
  verdict?: Verdict<Answer>;
}

export const BACKOFF = { minTimeout: 250, factor: 2, maxTimeout: 30_000, randomize: true } as const;
/** Answers in flight are paid for, so a stop waits for them, though not for one that hangs. */
const GRACE_MS = 3000;
const RETRY = new Error("the attempt met a fault");

export class Service {
  readonly #options: ServiceOptions;
  readonly #halt = new AbortController();
  readonly #gate: Gate;
  #calls = 0;

  constructor(options: ServiceOptions) {
    const { name, log, signal } = options;
    this.#options = options;
    setMaxListeners(0, this.#halt.signal);
    this.#gate = new Gate({
      ...options,
      signal: this.#halt.signal,
      giveUp: (reason) => this.#stop(new GeosluiceError(`${name} ${reason}`, EXIT.later)),
      onOutage: (active) => log.warn(active ? `${name} fails every request; pausing` : `${name}: going on`),
    });
    if (signal.aborted) this.#stop(signal.reason);
    signal.addEventListener("abort", () => this.#stop(signal.reason));
  }

  async call<Answer>(attempt: Attempt<Answer>, options: CallOptions = {}): Promise<Result<Answer>> {
    const { cost = 1, lookups = 1, retries = this.#options.retries } = options;
    const call: Call<Answer> = {
      attempt,
      cost,
      lookups,
      throttles: 0,
      faulted: false,
      attempts: 0,
      startedAt: 0,
      busyMs: 0,
    };
    this.#calls++;
    try {
      if (!(await this.#try(call))) await this.#retry(call, retries);
    } catch (error) {
      // p-retry drops a success that comes after an abort, but that answer is paid for.
      const settled = call.verdict && (call.verdict.kind !== "fault" || error === RETRY);
      if (!settled) throw error;
    } finally {
      if (--this.#calls === 0) this.#gate.rest();
    }
    const timeMs = performance.now() - call.startedAt;
    const effort = { attempts: call.attempts, waitMs: timeMs - call.busyMs, timeMs, cached: false };
    return { verdict: call.verdict as Verdict<Answer>, effort };
  }

  /** Only a call that met a fault pays for p-retry, which counts that fault as its first attempt. */
  #retry(call: Call<unknown>, retries: number): Promise<void> {
    const attempt = async (number: number): Promise<void> => {
      if (number === 1 || !(await this.#try(call))) throw RETRY;
    };
    return pRetry(attempt, { ...BACKOFF, retries, signal: this.#halt.signal });
  }

  /** False after a fault. Loops over what costs no retry, since p-retry ends at any failure once its retries are spent. */
  async #try<Answer>(call: Call<Answer>): Promise<boolean> {
    for (;;) {
      const pass = await this.#gate.enter(call);
      if (!pass) throw this.#halt.signal.reason;
      if (call.attempts === 0) call.startedAt = pass.slotAt;
      this.#count(call);
      const outcome = await call.attempt();
      call.busyMs += performance.now() - pass.sending.at;
      call.last = outcome.kind;
      this.#heed(outcome);
      if (await this.#gate.leave(call, pass, outcome)) continue;
      if (outcome.kind !== "answer" && outcome.kind !== "rejected" && outcome.kind !== "fault") continue;
      call.verdict = outcome;
      return outcome.kind !== "fault";
    }
  }

  #count(call: Call<unknown>): void {
    const { usage } = this.#options;
    usage.requests++;
    if (call.attempts++ === 0) usage.lookups += call.lookups;
    if (call.last === "fault") usage.retries++;
  }

  #heed(outcome: Outcome<unknown>): void {
    if (outcome.kind === "answer") return;
    const { name, usage, log } = this.#options;
    log.debug(`${name}: ${outcome.kind}: ${outcome.reason}`);
    if (outcome.kind === "throttled") usage.throttled++;
    if (outcome.kind === "quota_spent") {
      this.#stop(new GeosluiceError(`${name} says that the quota is spent: ${outcome.reason}`, EXIT.later));
    } else if (outcome.kind === "key_refused") {
      this.#stop(new GeosluiceError(`${name} refused the key or the client: ${outcome.reason}`, EXIT.keyRefused));
    }
  }

  #stop(reason: unknown): void {
    if (this.#halt.signal.aborted) return;
    this.#halt.abort(reason);
    // Whoever interrupts can do so again to leave at once, so that wait needs no bound but the deadline.
    const interrupted = reason instanceof GeosluiceError && reason.exitCode >= EXIT.SIGINT;
    if (!interrupted) setTimeout(this.#options.abandon, GRACE_MS).unref();
  }
}

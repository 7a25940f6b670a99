// Calls one service until the outcome is final: through the gate, again after throttling, and with backoff after faults.

import { setMaxListeners } from "node:events";
import { GeosluiceError } from "../util/errors.js";
import { count } from "../util/numbers.js";
import type { RunContext } from "./context.js";
import { Gate, type GateCall } from "./gate.js";
import type { CallResult, FinalOutcome, Outcome, QueryHistory } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import { withRetries } from "./retry.js";

export interface ServiceOptions extends Pick<RunContext, "pool" | "usage" | "log" | "signal"> {
  /** How messages name it. */
  name: string;
  pace: Pace;
  retries: number;
  giveUpAfter: number;
}

export interface CallOptions extends QueryHistory {
  /** What the call counts for against a rate. */
  cost?: number;
  /** The queries that it puts to the service for the first time. */
  lookups?: number;
  retries?: number;
}

/** One attempt. It reports a failure as an outcome, and never rejects. */
export type Attempt<Answer> = () => Promise<Outcome<Answer>>;

interface Call<Answer> extends GateCall {
  attempt: Attempt<Answer>;
  lookups: number;
  attempts: number;
  startedAt: number;
  busyMs: number;
  last?: Outcome<Answer>["kind"];
}

/** A stop that takes longer than this says what it waits for. */
const EXPLAIN_WAIT_MS = 3000;

export class Service {
  readonly #options: ServiceOptions;
  readonly #stopper = new AbortController();
  readonly #gate: Gate;
  #calls = 0;

  constructor(options: ServiceOptions) {
    const { name, log, signal } = options;
    this.#options = options;
    setMaxListeners(0, this.#stopper.signal);
    this.#gate = new Gate({
      ...options,
      signal: this.#stopper.signal,
      giveUp: (reason) => this.#stop(new GeosluiceError(`${name} ${reason}`, "unavailable")),
      onOutage: (active) => log.warn(active ? `${name} fails every request; pausing` : `${name}: going on`),
    });
    if (signal.aborted) this.#stop(signal.reason);
    signal.addEventListener("abort", () => this.#stop(signal.reason));
  }

  async call<Answer>(attempt: Attempt<Answer>, options: CallOptions = {}): Promise<CallResult<Answer>> {
    const { cost = 1, lookups = 1, retries = this.#options.retries, failedBefore = false } = options;
    const call: Call<Answer> = {
      attempt,
      cost,
      lookups,
      throttles: 0,
      failedBefore,
      faulted: failedBefore,
      attempts: 0,
      startedAt: 0,
      busyMs: 0,
    };
    this.#calls++;
    try {
      const retrying = { retries, signal: this.#stopper.signal };
      const outcome = await withRetries(
        () => this.#send(call),
        ({ kind }) => kind === "fault",
        retrying,
      );
      const timeMs = performance.now() - call.startedAt;
      return { outcome, stats: { attempts: call.attempts, waitMs: timeMs - call.busyMs, timeMs, cached: false } };
    } finally {
      if (--this.#calls === 0) this.#gate.noteIdle();
    }
  }

  /** Sends the call, and sends it again after whatever costs no retry: throttling, or a fault during an outage. */
  async #send<Answer>(call: Call<Answer>): Promise<FinalOutcome<Answer>> {
    for (;;) {
      const pass = await this.#gate.enter(call);
      if (!pass) throw this.#stopper.signal.reason;
      if (call.attempts === 0) call.startedAt = pass.slotAt;
      this.#count(call);
      const outcome = await call.attempt();
      call.busyMs += performance.now() - pass.sending.at;
      call.last = outcome.kind;
      this.#handle(outcome);
      if (await this.#gate.leave(call, pass, outcome)) continue;
      if (outcome.kind === "answer" || outcome.kind === "rejected" || outcome.kind === "fault") return outcome;
    }
  }

  #count(call: Call<unknown>): void {
    const { usage } = this.#options;
    usage.requests++;
    if (call.attempts++ === 0) usage.lookups += call.lookups;
    if (call.last === "fault") usage.retries++;
  }

  #handle(outcome: Outcome<unknown>): void {
    if (outcome.kind === "answer") return;
    const { name, usage, log } = this.#options;
    log.debug(`${name}: ${outcome.kind}: ${outcome.reason}`);
    if (outcome.kind === "throttled") usage.throttled++;
    if (outcome.kind === "quota_spent") {
      this.#stop(new GeosluiceError(`${name} says that the quota is spent: ${outcome.reason}`, "quota_spent"));
    } else if (outcome.kind === "key_refused") {
      this.#stop(new GeosluiceError(`${name} refused the key or the client: ${outcome.reason}`, "key_refused"));
    }
  }

  #stop(reason: unknown): void {
    if (this.#stopper.signal.aborted) return;
    this.#stopper.abort(reason);
    // Requests in flight are paid for, so each may take until its own deadline.
    const { name, log } = this.#options;
    const explain = (): void => {
      if (this.#calls > 0) log.info(`Waiting for ${count(this.#calls, "request(s)")} to ${name}, up to --timeout`);
    };
    setTimeout(explain, EXPLAIN_WAIT_MS).unref();
  }
}

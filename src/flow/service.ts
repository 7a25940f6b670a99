// Calls one service until the outcome is final: through the gate, again after throttling, and with backoff after faults.

import { setMaxListeners } from "node:events";
import { GeosluiceError } from "../util/errors.js";
import { count } from "../util/numbers.js";
import type { RunContext } from "./context.js";
import { Gate, type GateCall } from "./gate.js";
import type { JudgeOptions } from "./judge.js";
import type { CallResult, FinalOutcome, Outcome, QueryHistory, Refusal, Rejection } from "./outcome.js";
import type { Pace } from "./pacing/pace.js";
import { SAME_TO_STOP } from "./rejections.js";
import { withRetries } from "./retry.js";

export interface ServiceOptions
  extends Pick<RunContext, "pool" | "usage" | "log" | "signal">,
    Pick<JudgeOptions, "otherAnswers"> {
  /** How messages name it. */
  name: string;
  pace: Pace;
  retries: number;
  giveUpAfter: number;
  /** Called once the pace has been told of a reply. */
  afterReply?: () => void;
}

export interface CallOptions extends QueryHistory {
  /** What the call counts for against a rate. */
  cost?: number;
  /** The queries that it puts to the service for the first time. */
  lookups?: number;
  isBatch?: boolean;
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
  isRetry: boolean;
}

/** A stop that takes longer than this says what it waits for. */
const EXPLAIN_WAIT_MS = 3000;

function errorFor(name: string, { kind, reason }: Refusal | Rejection): GeosluiceError {
  if (kind === "key_refused") return new GeosluiceError(`${name} refused the key or the client: ${reason}`, kind);
  if (kind !== "rejected") return new GeosluiceError(`${name} says that the quota is spent: ${reason}`, "quota_spent");
  const remedy = "Check the options that go into every request";
  return new GeosluiceError(`${name} rejected ${SAME_TO_STOP} queries alike and answered none: ${reason}. ${remedy}`);
}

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
      fail: (outcome) => this.#stop(errorFor(name, outcome)),
      onOutage: (active) => log.warn(active ? `${name} fails every request; pausing` : `${name}: going on`),
    });
    if (signal.aborted) this.#stop(signal.reason);
    signal.addEventListener("abort", () => this.#stop(signal.reason));
  }

  async call<Answer>(attempt: Attempt<Answer>, options: CallOptions = {}): Promise<CallResult<Answer>> {
    const {
      cost = 1,
      lookups = 1,
      retries = this.#options.retries,
      isBatch = false,
      failedBefore = false,
      failedWith,
    } = options;
    const call: Call<Answer> = {
      attempt,
      cost,
      lookups,
      isBatch,
      isRetry: false,
      failedBefore,
      failedWith,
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
        ({ kind }) => kind === "fault" && !call.hasNoRetry,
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
      if (outcome.kind !== "answer")
        this.#options.log.debug(`${this.#options.name}: ${outcome.kind}: ${outcome.reason}`);
      const judged = this.#gate.leave(call, pass, outcome);
      this.#options.afterReply?.();
      const wasThrottled = outcome.kind === "throttled" || (outcome.doubt === "pace" && judged === undefined);
      if (wasThrottled) this.#options.usage.throttled++;
      call.isRetry = outcome.kind === "fault" && !wasThrottled;
      const result = judged instanceof Promise ? await judged : judged;
      if (result) return result;
    }
  }

  #count(call: Call<unknown>): void {
    const { usage } = this.#options;
    usage.requests++;
    if (call.attempts++ === 0) usage.lookups += call.lookups;
    if (call.isRetry) usage.retries++;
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

// Wraps the sending of one request: when a token that worked is refused, it gets a new one and sends the request again.

import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunContext } from "../flow/context.js";
import type { Outcome } from "../flow/outcome.js";
import type { Rate } from "../options/parsers.js";
import { MAX_TIMER_MS } from "../util/duration.js";

interface Lease<Token> {
  token: Token;
  wasSent?: boolean;
  /** The service has let a request in with it. */
  worked?: boolean;
  /** When the run of bare 403s began that no other reply has ended yet. */
  forbiddenSince?: number;
}

/** A bare 403 is often throttling, or about one row. It is taken for the token's once nothing else has come for this long. */
const FORBIDDEN_MS = 1000;

export class Renewal<Token> {
  readonly #fetchToken: () => Promise<Token>;
  readonly #context: RunContext;
  /** The run's signal, but with room for a listener for each request. */
  readonly #stopped: AbortSignal;
  readonly #gapMs: number;
  #lease: Lease<Token>;
  /** What every request waits for: a renewal, or the first request with a new token. */
  #busy: Promise<void> | undefined;
  #lastTurnAt = Number.NEGATIVE_INFINITY;

  constructor(token: Token, fetchToken: () => Promise<Token>, rates: readonly Rate[], context: RunContext) {
    this.#lease = { token };
    this.#fetchToken = fetchToken;
    this.#context = context;
    this.#stopped = AbortSignal.any([context.signal]);
    setMaxListeners(0, this.#stopped);
    const [shortest] = rates.toSorted((a, b) => a.perMs - b.perMs);
    this.#gapMs = shortest ? shortest.perMs / shortest.count : 0;
  }

  /** Like `attempt`, it never rejects. A request `isSafe` if it has no side effects. */
  async send<Answer>(attempt: (token: Token) => Promise<Outcome<Answer>>, isSafe: boolean): Promise<Outcome<Answer>> {
    for (let isRepeat = false; ; isRepeat = true) {
      do {
        const isLate = isRepeat || this.#busy !== undefined;
        while (this.#busy) await this.#busy;
        if (this.#gapMs > 0) await this.#takeTurn(isLate);
      } while (this.#busy);
      if (this.#stopped.aborted) return { kind: "key_refused", reason: "the run stopped during a renewal" };
      if (isRepeat) this.#context.usage.requests++;
      const lease = this.#lease;
      const sending = attempt(lease.token);
      // The first request goes alone, so we know whether a token worked before any other can be refused.
      if (!lease.wasSent) this.#holdUntil(sending);
      lease.wasSent = true;
      const outcome = await sending;
      if (outcome.kind === "answer" || !refusesToken(outcome, lease)) {
        if (outcome.kind !== "key_refused") lease.forbiddenSince = undefined;
        lease.worked ||= outcome.kind === "answer" || outcome.kind === "rejected";
        return outcome;
      }
      if (!lease.worked) return outcome;
      if (lease === this.#lease && !this.#busy) this.#holdUntil(this.#renew());
      // The request was carried out, and only the redirect to its result was refused.
      if (outcome.mayHaveTakenEffect && !isSafe) return { ...outcome, kind: "fault" };
    }
  }

  async #renew(): Promise<void> {
    try {
      this.#lease = { token: await this.#fetchToken() };
    } catch (error) {
      this.#context.stop(error);
    }
  }

  #holdUntil(work: Promise<unknown>): void {
    this.#busy = work.then(() => {
      this.#busy = undefined;
    });
  }

  /** Requests that were held have missed their turn at the gate. Sent all at once, they would break `--rate`. */
  async #takeTurn(isLate: boolean): Promise<void> {
    const now = performance.now();
    const queues = isLate || this.#lastTurnAt > now;
    this.#lastTurnAt = queues ? Math.max(now, this.#lastTurnAt + this.#gapMs) : now;
    const waitMs = Math.min(this.#lastTurnAt - now, MAX_TIMER_MS);
    if (waitMs > 0) await sleep(waitMs, undefined, { signal: this.#stopped }).catch(() => {});
  }
}

function refusesToken(outcome: Outcome<unknown>, lease: Lease<unknown>): boolean {
  if (outcome.kind !== "key_refused") return false;
  if (outcome.doubt !== "pace") return true;
  lease.forbiddenSince ??= performance.now();
  return performance.now() - lease.forbiddenSince >= FORBIDDEN_MS;
}

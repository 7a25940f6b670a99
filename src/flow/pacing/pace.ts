// When a service may be sent its next request. Times are in ms, on this process's clock.
import type { Rate } from "../../options/parsers.js";
import type { Outcome } from "../outcome.js";
import { Ceiling } from "./ceiling.js";
import { Pacer } from "./pacer.js";
import type { SentRequest } from "./traffic.js";

export interface PaceListener {
  /** The pace's answers have changed. */
  wake: () => void;
  giveUp: (reason: string) => void;
}

export interface Pace {
  /** The end of the pause that the service asked for. */
  readonly pausedUntil: number;
  /** How long the service's refusals hold us back. This wait counts towards giving up. */
  heldUntil: () => number;
  /** When the first of `waiting` requests may go under the stated rates. This wait does not count towards giving up. */
  dueAt: (cost: number, now: number, waiting: number) => number;
  send: (now: number, cost: number) => SentRequest;
  record: (sending: SentRequest, outcome: Outcome<unknown>, now: number) => void;
  /** For a pace that is kept elsewhere. It answers Infinity while it finds out. */
  listen?: (listener: PaceListener) => void;
}

/** The pace of a process that has the quota to itself. */
export class LocalPace implements Pace {
  readonly #ceiling: Ceiling;
  readonly #pacer = new Pacer();
  pausedUntil = 0;

  constructor(rates: readonly Rate[]) {
    this.#ceiling = new Ceiling(rates);
  }

  heldUntil(): number {
    return this.#pacer.readyAt();
  }

  dueAt(cost: number): number {
    return this.#ceiling.readyAt(cost);
  }

  send(now: number, cost: number): SentRequest {
    this.#ceiling.send(now, cost);
    return this.#pacer.send(now, cost);
  }

  record(sending: SentRequest, { kind, pauseMs }: Outcome<unknown>, now: number): void {
    if (kind === "throttled") this.#pacer.refused(sending, now, Boolean(pauseMs));
    else this.#pacer.admitted(sending, now);
    if (pauseMs) this.pausedUntil = Math.max(this.pausedUntil, now + pauseMs);
  }
}

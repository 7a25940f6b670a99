// When a service may be sent its next request. Times are in ms, on this process's clock.
import type { Rate } from "../../options/parsers.js";
import { Ceiling } from "./ceiling.js";
import { type PaceReport, Pacer, type Pause } from "./pacer.js";
import type { SentRequest } from "./traffic.js";

export interface PaceListener {
  /** The pace's answers have changed. */
  wake: () => void;
  giveUp: (reason: string) => void;
}

export interface Pace {
  readonly pause: Pause;
  /** The gap between requests at the learned rate; 0 while none is learned. */
  readonly gapMs: number;
  /** How long the service's refusals hold us back. This wait counts towards giving up. */
  heldUntil: () => number;
  /** When the first of `waiting` requests has its turn. This wait does not count towards giving up. */
  dueAt: (cost: number, now: number, waiting: number) => number;
  send: (now: number, cost: number) => SentRequest;
  record: (sent: SentRequest, report: PaceReport, now: number) => void;
  /** The refusals so far were about rows. A pace that others share cannot take one process's word for that. */
  forget?: () => void;
  /** For a pace that is kept elsewhere. It answers Infinity while it finds out. */
  listen?: (listener: PaceListener) => void;
}

/** The pace of a process that has the quota to itself. */
export class LocalPace implements Pace {
  readonly #ceiling: Ceiling;
  readonly #pacer = new Pacer();

  constructor(rates: readonly Rate[]) {
    this.#ceiling = new Ceiling(rates);
  }

  get pause(): Pause {
    return this.#pacer.pause;
  }

  get gapMs(): number {
    return this.#pacer.gapMs;
  }

  heldUntil(): number {
    return this.#pacer.heldUntil();
  }

  dueAt(cost: number): number {
    return Math.max(this.#ceiling.readyAt(cost), this.#pacer.nextAt, this.#pacer.roomAt());
  }

  send(now: number, cost: number): SentRequest {
    this.#ceiling.send(now, cost);
    return this.#pacer.send(now, cost);
  }

  record(sent: SentRequest, report: PaceReport, now: number): void {
    this.#pacer.record(sent, report, now);
  }

  forget(): void {
    this.#pacer.forget();
  }
}

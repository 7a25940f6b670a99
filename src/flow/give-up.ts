// `--give-up-after`: times how long queries have met only throttling or faults. Pure; times are in ms.
import { formatDuration } from "../util/duration.js";

/** A host that was never reached is more likely mistyped than restarting. */
const FIRST_CONTACT_MS = 2000;
const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

export class GiveUpTimer {
  readonly #limitMs: number;
  #resetAt = 0;
  #failing: { since: number; reason: string } | undefined;

  constructor(limitMs: number) {
    this.#limitMs = limitMs;
  }

  /** An answer came, or nothing is being asked. */
  reset(now: number): void {
    this.#resetAt = now;
    this.#failing = undefined;
  }

  noteFailure(sentAt: number, reason: string): void {
    this.#failing = { since: this.#failing?.since ?? Math.max(sentAt, this.#resetAt), reason };
  }

  /** Takes a wait for `--rate` off the clock. */
  exclude(ms: number): void {
    if (this.#failing) this.#failing.since += ms;
  }

  noteWaking(now: number, suspendedMs: number): void {
    this.#resetAt = now;
    if (this.#failing) this.#failing.since = Math.min(now, this.#failing.since + suspendedMs);
  }

  endsAt(reached: boolean): number {
    const limitMs = reached ? this.#limitMs : Math.min(this.#limitMs, FIRST_CONTACT_MS);
    return (this.#failing?.since ?? Number.POSITIVE_INFINITY) + limitMs;
  }

  explain(reached: boolean): string {
    const reason = this.#failing?.reason;
    if (!reached) return `cannot be reached: ${reason}. Check its address, the network and any proxy`;
    return `gave no answer for ${formatDuration(this.#limitMs)} (--give-up-after): ${reason}`;
  }

  /** Returns an error message if a pause that the server asks for is too long to wait out. */
  validatePause(pauseMs: number, header: string): string | undefined {
    if (pauseMs <= this.#limitMs) return undefined;
    const [unit, ms] = pauseMs > HOUR ? ["h", HOUR] : ["m", MINUTE];
    const enough = `${Math.floor(pauseMs / ms) + 1}${unit}`;
    const limit = formatDuration(this.#limitMs);
    return `asks for a wait of ${formatDuration(pauseMs)} (${header}), longer than --give-up-after ${limit}; --give-up-after ${enough} would sit it out`;
  }
}

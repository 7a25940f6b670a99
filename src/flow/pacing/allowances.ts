// Keeps to what a server's rate headers allow, so that it need not refuse. The headers count requests, not their cost.
import type { Allowance } from "../outcome.js";
import { JITTER_MS } from "./ceiling.js";
import type { SentRequest, Traffic } from "./traffic.js";

const SECOND = 1000;
/** A reset is often rounded up to a whole second, which wastes much of a window shorter than this. */
const SHORT_WINDOW_MS = 10 * SECOND;

/** What we know of one of the server's windows. */
interface Window {
  /** The stated limit, or else the most that we have seen left. */
  limit: number;
  /** The reset may be rounded up to a whole second. We can correct for that only if the limit is stated. */
  mayBeRounded: boolean;
  lengthMs: number;
  header: string;
  remaining: number;
  resetAt: number;
  /** The number of the first request after the last wait for a reset. */
  resumedWith?: number;
  /** Little was free after a reset, so the window refills gradually and we ignore it ("600/min, weighted, headers"). */
  isMisleading?: boolean;
}

export class Allowances {
  readonly #traffic: Traffic;
  readonly #windows = new Map<string, Window>();
  /** The windows in the latest reply's headers, and the number of its request. */
  #current: Window[] = [];
  #latest = -1;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  /** The wait for the window, if any, that the server says is spent. */
  get pause(): { until: number; header: string } | undefined {
    if (this.#current.length === 0) return undefined;
    const [last] = this.#current.filter(({ remaining }) => remaining === 0).sort((a, b) => b.resetAt - a.resetAt);
    return last && { until: this.#opensAt(last, this.#traffic.count), header: last.header };
  }

  /** When a request may go that has `before` others ahead of it. */
  readyAt(before: number, inFlight: number): number {
    const number = this.#traffic.count + before;
    let at = 0;
    for (const window of this.#current) {
      if (number <= this.#latest + window.remaining) continue;
      // With nothing in flight, one request goes to fetch fresh figures.
      if (inFlight + before === 0) at = Math.max(at, window.remaining > 0 ? 0 : this.#opensAt(window, number));
      else at = Math.max(at, this.#opensAt(window, number), this.#slotFreeAt(window, number) ?? 0);
    }
    return at;
  }

  note(sent: SentRequest, allowances: Allowance[] | undefined, now: number): void {
    if (sent.number < this.#latest || (!allowances && this.#current.length === 0)) return;
    // A reply without headers, such as a gateway's, leaves the figures as they are until they run out.
    if (!allowances && this.#current.some(({ resetAt }) => resetAt > now)) return;
    this.#latest = sent.number;
    const windows = (allowances ?? []).map((allowance, index) => this.#update(sent, allowance, index, now));
    this.#current = windows.filter(({ isMisleading }) => !isMisleading);
  }

  #update(sent: SentRequest, allowance: Allowance, index: number, now: number): Window {
    const { header, limit, remaining, resetMs, isExact } = allowance;
    const key = `${index} ${limit}`;
    const fresh = { limit: limit ?? 1, mayBeRounded: limit !== undefined, lengthMs: SECOND, remaining, resetAt: 0 };
    const window = this.#windows.get(key) ?? { ...fresh, header };
    if (this.#windows.set(key, window).size > 100) this.#windows.clear();
    if (window.remaining === 0 && window.resetAt <= sent.at) window.resumedWith = sent.number;
    // A refusal before the stated reset shows that it was not rounded up.
    if (sent.refused && window.remaining === 0 && sent.at < window.resetAt)
      window.mayBeRounded &&= window.lengthMs === SECOND;
    if (isExact) window.mayBeRounded = false;
    window.limit = limit ?? Math.max(window.limit, remaining + 1);
    window.lengthMs = Math.max(window.lengthMs, Math.floor(resetMs / SECOND) * SECOND);
    const sinceResuming = sent.number - (window.resumedWith ?? Number.NEGATIVE_INFINITY);
    const isLongWait = remaining === 0 && resetMs > Math.max(2 * SECOND, window.lengthMs / 2);
    window.isMisleading ||= isLongWait && sinceResuming + 1 < window.limit / 2;
    return Object.assign(window, { remaining, resetAt: now + resetMs });
  }

  /** The stated reset, or up to a second sooner if our own requests show that it was rounded up ("100/s, headers"). */
  #opensAt(window: Window, number: number): number {
    const { resetAt, lengthMs, mayBeRounded } = window;
    const freeAt = mayBeRounded && lengthMs < SHORT_WINDOW_MS ? this.#slotFreeAt(window, number) : undefined;
    return Math.min(resetAt, Math.max(freeAt ?? resetAt, resetAt - SECOND));
  }

  /** Under any kind of window, a request fits once the one that left `limit` before it is a window old. */
  #slotFreeAt({ limit, lengthMs }: Window, number: number): number | undefined {
    const earlier = this.#traffic.get(number - limit);
    return earlier && earlier.at + lengthMs + JITTER_MS;
  }
}

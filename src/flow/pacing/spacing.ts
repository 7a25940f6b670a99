// Some limiters allow no burst: they refuse any two requests that come too close together ("100/s, no burst").
import { SLOW_START } from "./in-flight.js";
import type { SentRequest, Traffic } from "./traffic.js";

/** Spacing applies only between these gaps. Timers cannot keep a shorter one, and jitter hardly affects a longer one. */
const GAP_MS = { least: 3, most: 250 };
/** After a request that left late, the next still waits for this share of a gap. */
const LEAST_SPACING = 0.9;
/** Jitter alone may cause this many refusals in this many requests, at any useful pace. */
const JITTER = { refusals: 3, requests: 100 };

export class Spacing {
  readonly #traffic: Traffic;
  #allowsNoBurst = false;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  /** Our first requests leave together, so they show whether a burst is allowed. */
  refused({ number }: SentRequest): void {
    this.#allowsNoBurst ||= number < SLOW_START.requests;
  }

  matters(gapMs: number): boolean {
    return this.#allowsNoBurst && gapMs > GAP_MS.least && gapMs < GAP_MS.most;
  }

  readyAt(gapMs: number): number {
    return this.matters(gapMs) ? this.#traffic.latestAt + LEAST_SPACING * gapMs : 0;
  }

  /** Whether the latest refusals are few enough for jitter to explain them. */
  isJitter(): boolean {
    const recent = Array.from({ length: JITTER.requests }, (_, back) =>
      this.#traffic.get(this.#traffic.count - 1 - back),
    );
    return recent.filter((sent) => sent?.refused).length <= JITTER.refusals;
  }
}

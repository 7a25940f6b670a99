// A rate that the user or the provider states, and that is never passed. Pure: the time is passed in, in ms.

import Denque from "denque";
import type { Rate } from "../../options/parsers.js";

/** Requests reach a server less evenly than they leave, so each window is taken to be this much longer. */
export const JITTER_MS = 15;
/** Timers fire late; this much lateness is made up for. */
export const CATCH_UP_MS = 15;

/** Less than one in a window means one in a longer window. */
export function wholeRate(rate: Rate): Rate {
  const count = Math.max(1, Math.floor(rate.count));
  return { count, perMs: (rate.perMs * count) / rate.count };
}

class Window {
  readonly #rate: Rate;
  readonly #sent = new Denque<{ expiresAt: number; cost: number }>();
  #used = 0;

  constructor(rate: Rate) {
    this.#rate = wholeRate(rate);
  }

  readyAt(cost: number): number {
    let at = 0;
    let excess = this.#used + cost - this.#rate.count;
    for (let index = 0; excess > 0 && index < this.#sent.length; index++) {
      const entry = this.#sent.peekAt(index) as { expiresAt: number; cost: number };
      excess -= entry.cost;
      at = entry.expiresAt;
    }
    return at;
  }

  send(now: number, cost: number): void {
    this.#sent.push({ expiresAt: now + this.#rate.perMs + JITTER_MS, cost });
    this.#used += cost;
    while ((this.#sent.peekFront()?.expiresAt ?? now + 1) <= now) this.#used -= this.#sent.shift()?.cost ?? 0;
  }
}

/** Requests are spread evenly over the shortest window; a longer one holds them only once it is full. */
export class Ceiling {
  readonly #windows: Window[];
  readonly #gapMs: number;
  #nextAt: number | undefined;

  constructor(rates: readonly Rate[]) {
    this.#gapMs = evenGapMs(rates);
    this.#windows = rates.map((rate) => new Window(rate));
  }

  readyAt(cost: number): number {
    return this.#windows.reduce((at, window) => Math.max(at, window.readyAt(cost)), this.#nextAt ?? 0);
  }

  send(now: number, cost: number): void {
    this.#nextAt = Math.max(this.#nextAt ?? now, now - CATCH_UP_MS) + cost * this.#gapMs;
    for (const window of this.#windows) window.send(now, cost);
  }
}

/** How long these rates make that many requests take, at the least. */
export function minTimeMs(rates: readonly Rate[], requests: number): number {
  const gap = evenGapMs(rates);
  const under = ({ count, perMs }: Rate): number => {
    const fullWindows = Math.ceil(requests / count) - 1;
    return fullWindows * perMs + (requests - fullWindows * count) * gap;
  };
  return Math.max(0, ...rates.map(under));
}

export function evenGapMs(rates: readonly Rate[]): number {
  const [shortest] = rates.toSorted((a, b) => a.perMs - b.perMs || a.count - b.count);
  return shortest ? shortest.perMs / shortest.count : 0;
}

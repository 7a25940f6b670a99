// The recent requests, and what they tell of a server's quota. Times are in ms, rates in cost for each ms.
import Denque from "denque";

export interface SentRequest {
  readonly at: number;
  /** In the provider's units: a batch may count as many queries. */
  readonly cost: number;
  refused: boolean;
}

export const MAX_HISTORY = 20_000;
const SECOND = 1000;

/** A span that is nearly whole seconds is taken for a window of that length, measured a little off. */
export function windowNear(span: number): number {
  const whole = Math.round(span / SECOND) * SECOND;
  return whole > 0 && Math.abs(span - whole) < 0.4 * SECOND ? whole : span;
}

export class Traffic {
  readonly #history = new Denque<SentRequest>([], { capacity: MAX_HISTORY });
  /** When the server's window last opened, as far as we saw. */
  openedAt = Number.NaN;
  /** The same, but never too early: the first requests reach the server only after the connections are made. */
  #openBy: number | undefined;

  add(at: number, cost: number): SentRequest {
    const sending = { at, cost, refused: false };
    if (this.#history.isEmpty()) this.openedAt = at;
    this.#history.push(sending);
    return sending;
  }

  replied(now: number): void {
    this.#openBy ??= now;
  }

  reopened(at: number): void {
    this.openedAt = this.#openBy = at;
  }

  /** The cost of what was sent in this span and not refused. */
  passed(from: number, to: number): number {
    let cost = 0;
    for (let index = this.#history.length - 1; index >= 0; index--) {
      const sending = this.#history.peekAt(index) as SentRequest;
      if (sending.at < from) break;
      if (sending.at < to && !sending.refused) cost += sending.cost;
    }
    return cost;
  }

  /** The rate that got through in the `span` before `to`, looking no further back than the last opening. */
  goodput(span: number, to: number): number | undefined {
    const from = Math.max(to - span, this.openedAt, this.#history.peekFront()?.at ?? 0);
    const passed = this.passed(from, to);
    return passed > 0 ? passed / (to - from) : undefined;
  }

  /** A meter that refills continuously lets some requests through amid a burst of refusals, at just its rate. */
  refillRate(first: SentRequest, last: SentRequest): number | undefined {
    const passed = this.passed(first.at, last.at);
    const span = last.at - first.at;
    return passed >= 3 * first.cost && span < SECOND / 5 ? passed / span : undefined;
  }

  /** Windows last whole seconds, so these are the likeliest moments for one to open. */
  nextWholeSecond(after: number): number {
    const start = this.#openBy ?? this.openedAt;
    return start + (Math.floor((after - start) / SECOND) + 1) * SECOND;
  }

  /** The best guess at when a window opened, between a refused and an admitted request. */
  opening(refusedAt: number, admittedAt: number): number {
    const second = this.nextWholeSecond(admittedAt) - SECOND;
    return second > refusedAt ? second : (refusedAt + admittedAt) / 2;
  }
}

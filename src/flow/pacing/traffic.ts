// The recent requests, which are the evidence for all that the pacer learns. Times are in ms.
import Denque from "denque";

export interface SentRequest {
  /** Counts from 0. */
  readonly number: number;
  readonly at: number;
  /** In the provider's units: a batch may count as many queries. */
  cost: number;
  /** How many other requests were in flight when it left. */
  readonly others: number;
  refused: boolean;
}

const MAX_HISTORY = 20_000;
const CONNECTING_MS = { least: 20, most: 500 };

export class Traffic {
  readonly #history = new Denque<SentRequest>([], { capacity: MAX_HISTORY });
  #firstReplyAt = Number.POSITIVE_INFINITY;
  #leastLatencyMs = Number.POSITIVE_INFINITY;
  count = 0;

  /** How much later than others the first requests reached the server, since they had to connect first. */
  get connectingMs(): number {
    const late = this.#firstReplyAt - this.oldestAt - this.#leastLatencyMs;
    return Math.min(CONNECTING_MS.least + Math.max(late, 0), CONNECTING_MS.most);
  }

  get leastLatencyMs(): number {
    return this.#leastLatencyMs;
  }

  get oldestAt(): number {
    return this.#history.peekFront()?.at ?? 0;
  }

  get latestAt(): number {
    return this.#history.peekBack()?.at ?? 0;
  }

  add(at: number, cost: number, others: number): SentRequest {
    const sent = { number: this.count++, at, cost, others, refused: false };
    this.#history.push(sent);
    return sent;
  }

  noteReply({ at }: SentRequest, now: number): void {
    this.#firstReplyAt = Math.min(this.#firstReplyAt, now);
    this.#leastLatencyMs = Math.min(this.#leastLatencyMs, now - at);
  }

  get(number: number): SentRequest | undefined {
    return number < this.count ? this.#history.peekAt(number - this.count) : undefined;
  }

  /** The requests from this number backwards. */
  *backFrom(number = this.count - 1): Generator<SentRequest> {
    for (let sent = this.get(number); sent; sent = this.get(sent.number - 1)) yield sent;
  }

  /** The cost of what was sent from `from` until before `to`, and not refused. */
  passed(from: number, to: number): number {
    let cost = 0;
    for (const sent of this.backFrom()) {
      if (sent.at < from) break;
      if (sent.at < to && !sent.refused) cost += sent.cost;
    }
    return cost;
  }

  /** The same for each ms. */
  goodput(from: number, to: number): number {
    return this.passed(from, to) / Math.max(1, to - from);
  }
}

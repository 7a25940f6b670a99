// Limits the requests in flight: at first by a slow start, and later by the server's own limit, if it shows one.
import type { SentRequest, Traffic } from "./traffic.js";

/** Each answer allows one more request. The number also doubles with time, since slow replies are seldom refusals. */
export const SLOW_START = { requests: 4, doublingMs: 250 };
/**
 * A limit is learned from this many separate refusals (more if the server named a wait) in the last `lookBack` requests.
 * All must have come with so many requests in flight that the odds of a coincidence are below `chance`.
 */
const EVIDENCE = {
  refusals: 3,
  refusalsIfTold: 5,
  chance: 0.03,
  /** A limit usually shows in the slow start. If this many times the limit passed first, the odds must be `stricter` ("200/s, bucket"). */
  lateAfter: 4,
  stricter: 30,
  lookBack: 1000,
  /** A try against a rate also ends with many in flight, but under this share of those are refused ("200/s, bucket"). */
  leastRefused: 0.04,
};
/** How each kind of reply changes `eagerness`. It settles where about one in twelve of the extra requests is refused. */
const EAGERNESS = { first: 0.48, refused: -0.02, told: -0.5, extraAdmitted: 0.00158, admitted: 0.0001 };
/** A refusal with fewer in flight than this share of the limit shows that the limit was a mistake. */
const LEAST_SHARE = 0.85;

interface Learned {
  limit: number;
  firstLimit: number;
  /** From 0 to 1: how early one request beyond the limit may go. */
  eagerness: number;
}

export class InFlightLimit {
  readonly #traffic: Traffic;
  readonly #out = new Set<SentRequest>();
  #answers = 0;
  #latencyMs = 0;
  #startedAt: number | undefined;
  /** Evidence counts from this request on. Those of the first overshoot left together and arrived in any order. */
  #firstEvidence: number | undefined;
  #firstRefusal = Number.POSITIVE_INFINITY;
  #chance = EVIDENCE.chance;
  #learned: Learned | undefined;

  constructor(traffic: Traffic) {
    this.#traffic = traffic;
  }

  get count(): number {
    return this.#out.size;
  }

  /** When a request may go that has `before` others ahead of it. Infinity means after a reply. */
  readyAt(before: number): number {
    const others = this.#out.size + before;
    if (!this.#learned) {
      const excess = (others + 1) / (SLOW_START.requests + this.#answers);
      return excess <= 1
        ? 0
        : (this.#startedAt ?? Number.POSITIVE_INFINITY) + SLOW_START.doublingMs * (1 + Math.log2(excess));
    }
    const { limit, eagerness } = this.#learned;
    if (others < limit) return 0;
    if (others > limit || before > 0 || eagerness <= 0) return Number.POSITIVE_INFINITY;
    // Once half of the requests are old, a reply is probably on its way, so the server has room ("8 at a time").
    const middle = [...this.#out][Math.ceil(limit / 2) - 1] as SentRequest;
    return middle.at + (1 - eagerness) * this.#latencyMs;
  }

  send(sent: SentRequest): void {
    this.#startedAt ??= sent.at;
    this.#out.add(sent);
  }

  withdraw(sent: SentRequest): void {
    this.#out.delete(sent);
  }

  admitted(sent: SentRequest, now: number): void {
    this.#out.delete(sent);
    this.#latencyMs += (now - sent.at - this.#latencyMs) / Math.min(++this.#answers, 100);
    const learned = this.#learned;
    if (!learned) return;
    const isExtra = sent.others >= learned.limit;
    learned.eagerness = Math.min(1, learned.eagerness + (isExtra ? EAGERNESS.extraAdmitted : EAGERNESS.admitted));
    if (isExtra && learned.eagerness === 1) {
      learned.limit++;
      learned.eagerness = EAGERNESS.first;
    }
  }

  /** Returns whether the learned limit explains the refusal. */
  refused(sent: SentRequest, wasTold: boolean): boolean {
    this.#out.delete(sent);
    this.#firstRefusal = Math.min(this.#firstRefusal, sent.number);
    const learned = this.#learned;
    if (!learned) return false;
    if (sent.others >= learned.limit) {
      learned.eagerness += wasTold ? EAGERNESS.told : EAGERNESS.refused;
    } else if (sent.others >= Math.max(1, Math.floor(LEAST_SHARE * learned.firstLimit))) {
      learned.limit = sent.others;
      learned.eagerness = wasTold ? 0 : 0.9;
    } else {
      this.#learned = undefined;
      this.#firstEvidence = sent.number;
      this.#chance /= 100;
    }
    return this.#learned !== undefined;
  }

  /** Call after an overshoot. Learns a limit if refusals come only with many in flight, and returns whether it did. */
  learn(wasTold: boolean): boolean {
    this.#firstEvidence ??= this.#traffic.count;
    if (this.#learned) return false;
    const first = Math.max(this.#firstEvidence, this.#traffic.count - EVIDENCE.lookBack);
    const recent: SentRequest[] = [];
    for (const sent of this.#traffic.backFrom()) {
      if (sent.number < first) break;
      recent.push(sent);
    }
    const refused = recent.filter((sent) => sent.refused);
    const limit = Math.min(...refused.map(({ others }) => others));
    const busyShare = recent.filter(({ others }) => others >= limit).length / recent.length;
    const separate = refused.filter(
      ({ at }, index) => !((refused[index - 1]?.at ?? Number.NaN) - at < 2 * this.#latencyMs),
    );
    if (refused.length < EVIDENCE.leastRefused * busyShare * recent.length) return false;
    const needed = wasTold ? EVIDENCE.refusalsIfTold : EVIDENCE.refusals;
    const chance = this.#chance / (this.#firstRefusal > EVIDENCE.lateAfter * limit ? EVIDENCE.stricter : 1);
    if (separate.length < needed || busyShare ** separate.length >= chance) return false;
    this.#learned = { limit, firstLimit: limit, eagerness: EAGERNESS.first };
    return true;
  }
}

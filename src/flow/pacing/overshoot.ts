// The refusals that one excess of the pace causes, and the wait for the server to let requests in again.
import type { SentRequest, Traffic } from "./traffic.js";

export interface RefusalSigns {
  /** The server named the wait. */
  wasTold: boolean;
  mayBeOutage: boolean;
}

/** An overshoot that is over. */
export interface Overshoot extends RefusalSigns {
  /** The cost of its first refused request. */
  cost: number;
  refusals: number;
  firstRefusedAt: number;
  /** From when every request was refused, and when one was let in again. */
  closedAt: number;
  openedAt: number;
  lastRefusedAt: number;
}

const PROBE_MS = { least: 50, most: 15_000 };
const LEAST_TURNS_BETWEEN_PROBES = 5;
/** One more probe is worth about this many turns that a late one would lose. */
const TURNS_FOR_A_PROBE = 10;
/** A bucket saves up what a late probe leaves unused ("400/s falls to 100/s"). */
const BUCKET_PROBE_MS = 500;
const USUAL_WINDOWS_MS = [1, 2, 5, 10, 15, 30, 60, 120].map((seconds) => 1000 * seconds);
export class OpenOvershoot {
  readonly #traffic: Traffic;
  readonly #refused: SentRequest[] = [];
  /** When the server's window last opened, and what has passed since. */
  readonly #window: { openedAt: number; passed: number };
  /** Only a request that left after this can end the overshoot. */
  #noticedAt: number;
  readonly #signs: RefusalSigns = { wasTold: false, mayBeOutage: true };
  /** The refusal from which on we only probe. */
  #heldFrom: SentRequest | undefined;

  constructor(traffic: Traffic, first: SentRequest, openedAt: number, now: number) {
    this.#traffic = traffic;
    this.#noticedAt = now;
    const lateness = openedAt === traffic.oldestAt ? traffic.connectingMs : 0;
    this.#window = { openedAt: openedAt + lateness, passed: traffic.passed(openedAt, first.at) };
  }

  /** One or two refusals amid answers do not hold the others back ("2% refused at random"). */
  get isHolding(): boolean {
    return this.#heldFrom !== undefined;
  }

  add(sent: SentRequest, { wasTold, mayBeOutage }: RefusalSigns, now: number): void {
    const refused = this.#refused;
    refused.splice(refused.findLastIndex(({ number }) => number < sent.number) + 1, 0, sent);
    this.#heldFrom = refused.find(({ number }, index) => refused[index + 1]?.number === number + 1) ?? refused[2];
    if (wasTold) this.#noticedAt = now;
    this.#signs.wasTold ||= wasTold;
    this.#signs.mayBeOutage &&= mayBeOutage;
  }

  /** Probes grow rarer, and sooner so under a small quota, where each refusal counts for more ("60/min"). */
  probeAt({ limit, isBucket }: { limit: number; isBucket: boolean }): number {
    if (!this.#heldFrom) return 0;
    const { at, cost } = this.#heldFrom;
    const { latestAt } = this.#traffic;
    const { openedAt, passed } = this.#window;
    const waited = latestAt - at;
    const turnMs = (Math.max(1, latestAt - openedAt) * cost) / passed;
    const worthwhile = Math.max(
      waited / 5,
      isBucket ? BUCKET_PROBE_MS : 0,
      Math.sqrt(TURNS_FOR_A_PROBE * waited * turnMs) || 0,
    );
    const least = Math.min(PROBE_MS.least, (LEAST_TURNS_BETWEEN_PROBES * cost) / limit || PROBE_MS.least);
    const gap = Math.max(least, Math.min(waited, worthwhile, PROBE_MS.most));
    // A window most likely opens a round time after the last one ("120/min, sliding").
    const round = USUAL_WINDOWS_MS.map((ms) => openedAt + ms).find((end) => end > latestAt + 5);
    return round !== undefined && round < latestAt + 1.5 * gap ? round : latestAt + gap;
  }

  /** Returns the finished overshoot, if this admitted request shows that it is over. */
  end(admitted: SentRequest): Overshoot | undefined {
    const last = this.#refused.at(-1) as SentRequest;
    if (admitted.number < last.number || admitted.at < this.#noticedAt) return undefined;
    let [closedAt, openedAt] = [last.at, admitted.at];
    for (const { number, at } of this.#traffic.backFrom(admitted.number)) {
      if (number > last.number && !(this.#signs.wasTold && at < this.#noticedAt)) openedAt = at;
      if (number <= last.number) break;
    }
    for (const sent of this.#traffic.backFrom(last.number)) {
      if (!sent.refused) break;
      closedAt = sent.at;
    }
    const times = { closedAt, openedAt, firstRefusedAt: (this.#refused[0] as SentRequest).at, lastRefusedAt: last.at };
    return { cost: last.cost || 1, refusals: this.#refused.length, ...times, ...this.#signs };
  }
}

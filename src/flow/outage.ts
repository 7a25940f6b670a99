// Tells an outage, which pauses the run and costs no retry, from a query that fails while others are answered.
// Pure: the time is passed in, in ms.
import type { Fault } from "./outcome.js";

/** What is known of one query's earlier faults. */
export interface FaultHistory {
  /** The query has failed while others were answered, so its faults cost retries. */
  blamed?: boolean;
  /** The number of the last outage in which it failed. Such a fault is excused: it costs no retry. */
  excusedIn?: number;
}

interface PendingFault {
  history: FaultHistory;
  fault: Fault;
  /** The number of its request, and of the latest request when it came back. */
  request: number;
  latestRequest: number;
  decide: (excused: boolean) => void;
}

const FAULTS_IN_A_ROW = 5;
const PROBE_MS = { least: 100, most: 10_000 };

export class Outage {
  #requests = 0;
  #latestAnswered = 0;
  #outagesOver = 0;
  #pending: PendingFault[] = [];
  #streak = { faults: 0, firstRequest: 0 };
  #hold: { since: number; afterRequest: number; probeAt: number } | undefined;
  /** The host has been reached at least once. */
  reached = false;

  get active(): boolean {
    return this.#hold !== undefined;
  }

  /** When the next request may go; Infinity while a probe is out. */
  readyAt(): number {
    return this.#hold?.probeAt ?? 0;
  }

  /** Returns the request's number. */
  send(): number {
    if (this.#hold) this.#hold.probeAt = Number.POSITIVE_INFINITY;
    return ++this.#requests;
  }

  answered(request: number): void {
    this.reached = true;
    this.#latestAnswered = Math.max(this.#latestAnswered, request);
    if (request > this.#streak.firstRequest) this.#streak.faults = 0;
    if (this.#hold && request > this.#hold.afterRequest) {
      this.#hold = undefined;
      this.#outagesOver++;
    }
    // Only an answer to what left after a fault came back proves that the service outlived that fault.
    if (this.#pending.length > 0) this.#decide(false, ({ latestRequest }) => latestRequest < request);
  }

  throttled(request: number, now: number): void {
    this.reached = true;
    this.#planProbe(request, now);
  }

  /** Resolves to whether the fault is excused, once later requests or `review` have shown it. */
  faulted(history: FaultHistory, request: number, fault: Fault, now: number): Promise<boolean> {
    this.reached ||= fault.scope !== "unreachable";
    this.#planProbe(request, now);
    history.blamed ||= (history.excusedIn ?? this.#outagesOver) < this.#outagesOver;
    if (history.blamed && !this.#hold) return Promise.resolve(false);
    if (this.#streak.faults++ === 0) this.#streak.firstRequest = request;
    return new Promise((decide) =>
      this.#pending.push({ history, fault, request, latestRequest: this.#requests, decide }),
    );
  }

  /** `untried` counts the waiting queries that have never met a fault. */
  review(untried: number, inFlight: number, now: number): void {
    if (this.#pending.length === 0) return;
    const allFail = this.active || this.#streak.faults >= FAULTS_IN_A_ROW;
    const noOtherLeft = untried === 0 && inFlight === 0;
    if (!this.reached || (untried > 0 && allFail) || (noOtherLeft && this.#becameUnreachable())) {
      this.#hold ??= { since: now, afterRequest: this.#requests, probeAt: now + PROBE_MS.least };
      this.#decide(true, () => true);
    } else if (noOtherLeft) {
      this.#hold = undefined;
      this.#decide(false, () => true);
    }
  }

  /** Lets every undecided query go, when the run stops. */
  dismiss(): void {
    this.#decide(true, () => true);
  }

  /** With no fresh query to probe with, the only sign of an outage is a service that used to answer and now cannot be reached. */
  #becameUnreachable(): boolean {
    const turnedAway = ({ fault, request }: PendingFault): boolean =>
      fault.scope !== undefined && request > this.#latestAnswered;
    const several = this.active || this.#pending.length > 1;
    const unblamed = this.#pending.some(({ history }) => !history.blamed);
    return this.#latestAnswered > 0 && several && unblamed && this.#pending.every(turnedAway);
  }

  #planProbe(request: number, now: number): void {
    const hold = this.#hold;
    if (!hold || request <= hold.afterRequest) return;
    hold.probeAt = now + Math.min(Math.max((now - hold.since) / 2, PROBE_MS.least), PROBE_MS.most);
  }

  #decide(excused: boolean, applies: (open: PendingFault) => boolean): void {
    for (const { history, decide } of this.#pending.filter(applies)) {
      if (excused) history.excusedIn = this.#outagesOver;
      else history.blamed = true;
      decide(excused);
    }
    this.#pending = this.#pending.filter((open) => !applies(open));
  }
}

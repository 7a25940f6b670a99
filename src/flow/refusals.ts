// Finds out from the other rows whether a refusal is about one row, the pace or the whole run.
// Pure: the time is passed in, in ms. Requests are known by their numbers, which rise as they leave.
import type { Outcome, QueryHistory } from "./outcome.js";

export type Refused = Exclude<Outcome<unknown>, { kind: "answer" }>;

/** What is known of one query's refusals. */
export interface RefusalHistory extends QueryHistory {
  refusal?: { latest: Refused; request: number; firstAt: number; strikes: number };
}

/**
 * "pace", "first try" and "unknown" send the query again at no cost, and "pace" also slows everyone.
 * "row" and "likely row" end its free tries. "run" stops the service.
 */
export type Verdict = "pace" | "first try" | "unknown" | "row" | "likely row" | "run";

export interface Others {
  /** Queries that wait and have never been refused. */
  untried: number;
  inFlight: number;
  /** `--give-up-after` has passed. */
  isTimeUp: boolean;
}

/** How the queries fared that met one kind of refusal. */
interface Fates {
  answered: number;
  blamed: number;
  /** The most strikes that a query had which was then answered. */
  mostStrikes: number;
}

/** The refusals since the latest request that was answered. */
interface Streak {
  since: number;
  requests: Set<number>;
  queries: Set<RefusalHistory>;
  /** Set once several requests in a row are refused: the number of the latest request then. */
  stuckAfter?: number;
  probes: number;
  latest: Refused;
}

const IN_A_ROW = 5;
const PROBES_TO_STOP = 4;
/** A server that says "slow down" is believed for longer than one that gives a bare status. */
const STRIKES = { throttled: 7, other: 3 };
/** After this many bad rows, and no row that recovered, one strike is enough. */
const BAD_ROWS_TO_KNOW = 3;
const FIRST_TRIES_TO_KNOW = 3;
/** A bare 403 for fewer last rows than this is more likely theirs than a ban. */
const FEW_ROWS = 20;
/** These outlast a window of a second, of ten seconds, and of a minute. */
const SHORT_WAIT_MS = 1200;
const MEDIUM_WAIT_MS = 12_000;
const LONG_WAIT_MS = 65_000;

export function isRefused(outcome: Outcome<unknown>): outcome is Refused {
  return outcome.kind === "throttled" || outcome.doubt !== undefined;
}

const mayBePace = ({ kind, doubt }: Refused): boolean => kind === "throttled" || doubt === "pace";
const isBare403 = ({ kind, doubt }: Refused): boolean => kind === "key_refused" && doubt === "pace";

export class Refusals {
  readonly #fates = new Map<string, Fates>();
  readonly #isCached: () => boolean;
  #latestRequest = 0;
  #latestAnswered = 0;
  #streak: Streak | undefined;
  /** Only queries that the service has always refused are left to ask, since the cache holds the others. */
  #asksLeftovers = false;
  /** A row was blamed without proof, and nothing has been answered since. */
  #hasGuessed = false;
  /** A query's first try was refused after another query had been answered. */
  #isNewQueryRefused = false;
  /** How many queries were answered at their first try, and how many after a refusal. */
  readonly #answered = { atOnce: 0, later: 0 };

  /** `isCached` says whether a cache answers most of the rows, which shows that the key was good. */
  constructor(isCached: () => boolean) {
    this.#isCached = isCached;
  }

  /** Whether the pace has been shown to matter. It does not where every query is refused at first, whatever the pace. */
  get throttles(): boolean {
    return this.#answered.later > 0 && !this.refusesFirstTries;
  }

  get refusesFirstTries(): boolean {
    return this.#answered.atOnce === 0 && this.#answered.later > 0 && this.#isNewQueryRefused;
  }

  /** Several requests in a row were refused, so queries from all over should be tried. */
  get isStuck(): boolean {
    return this.#streak?.stuckAfter !== undefined;
  }

  /** The latest refusal, if we have been stuck for longer than a short window would explain. */
  lasting(now: number): Refused | undefined {
    const streak = this.#streak;
    if (!streak || !this.isStuck) return undefined;
    const isUrgent = streak.latest.kind === "key_refused" || !mayBePace(streak.latest);
    return isUrgent || now - streak.since > SHORT_WAIT_MS ? streak.latest : undefined;
  }

  /** Another query has been answered that left after this one was last sent. Only then does a new try tell anything. */
  isPassedOver({ refusal }: RefusalHistory): boolean {
    return (
      refusal !== undefined && (refusal.request < this.#latestAnswered || (this.refusesFirstTries && !this.isStuck))
    );
  }

  /** When time is up: whether this query, one of the last, may be blamed, so that the others reach the output. */
  standsAlone(query: RefusalHistory): boolean {
    const { queries, latest } = this.#streak ?? {};
    if (!queries || !latest || this.#latestAnswered === 0 || query.refusal?.strikes) return !!query.refusal?.strikes;
    return isBare403(latest) ? queries.size < IN_A_ROW : queries.size === 1 && !this.#hasGuessed;
  }

  send(request: number): void {
    this.#latestRequest = request;
  }

  answered({ refusal }: RefusalHistory, request: number): void {
    this.#latestAnswered = Math.max(this.#latestAnswered, request);
    this.#asksLeftovers = this.#hasGuessed = false;
    const streak = this.#streak;
    if (streak && request > (streak.stuckAfter ?? 0)) this.#streak = undefined;
    this.#answered[refusal ? "later" : "atOnce"]++;
    if (!refusal) return;
    const fates = this.#fatesOf(refusal.latest);
    fates.answered++;
    fates.mostStrikes = Math.max(fates.mostStrikes, refusal.strikes);
  }

  judge(query: RefusalHistory, request: number, latest: Refused, others: Others, now: number): Verdict {
    const isRepeat = query.refusal !== undefined;
    const strikes =
      (query.refusal?.strikes ?? 0) + Number((query.refusal?.request ?? request) < this.#latestAnswered && isRepeat);
    query.refusal = { latest, request, firstAt: query.refusal?.firstAt ?? now, strikes };
    this.#isNewQueryRefused ||= !isRepeat && this.#answered.later >= FIRST_TRIES_TO_KNOW;
    if (!isRepeat && this.refusesFirstTries) return "first try";
    const fates = this.#fatesOf(latest);
    const isExpected = latest.kind !== "throttled" && latest.code === query.failedWith;
    if (isExpected || (this.#asksLeftovers && isBare403(latest)) || strikes >= strikesToBlame(latest, fates)) {
      fates.blamed++;
      return "row";
    }
    const streak = this.#extendStreak(query, request, latest, now);
    const isLast = others.untried === 0 && isRepeat;
    if (isLast || request > (streak.stuckAfter ?? request)) streak.probes++;
    if (isLast && others.isTimeUp && latest.kind !== "fault" && this.standsAlone(query)) return "likely row";
    const verdict = (isLast && this.#judgeLast(query, streak, now)) || this.#judgeRun(streak, others, now);
    if (verdict === "likely row") this.#hasGuessed = true;
    if (verdict) return verdict;
    const slows = mayBePace(latest) && (fates.answered > 0 || (strikes === 0 && !knowsBadRows(fates)));
    return slows || isLast || this.isStuck ? "pace" : "unknown";
  }

  #extendStreak(query: RefusalHistory, request: number, latest: Refused, now: number): Streak {
    this.#streak ??= { since: now, requests: new Set(), queries: new Set(), probes: 0, latest };
    const streak = this.#streak;
    streak.latest = latest;
    streak.queries.add(query);
    if (streak.stuckAfter !== undefined || request < this.#latestAnswered) return streak;
    streak.requests.add(request);
    // Refusals come back sooner than answers, so their order of arrival shows nothing.
    const reach = (step: number, from = request + step): number =>
      streak.requests.has(from) ? 1 + reach(step, from + step) : 0;
    if (reach(-1) + 1 + reach(1) >= IN_A_ROW) streak.stuckAfter = this.#latestRequest;
    return streak;
  }

  /** With no other query left to try, only this one's past can speak against it. */
  #judgeLast(query: RefusalHistory, streak: Streak, now: number): Verdict | undefined {
    const { latest, queries } = streak;
    const { strikes = 0, firstAt = now } = query.refusal ?? {};
    const fates = this.#fatesOf(latest);
    const hasWaited = !mayBePace(latest) || knowsBadRows(fates) || now - firstAt > this.#lastWaitMs(streak);
    if (!hasWaited || (fates.answered > 0 && mayBePace(latest))) return undefined;
    // A spent window looks the same as a bad row, and two requests that swapped places give a false strike.
    if (latest.kind === "throttled") return strikes > 1 ? "row" : undefined;
    // A fault's last tries are judged as those of any other fault, which may be an outage.
    if (latest.kind === "fault") return strikes > 0 ? "row" : "likely row";
    const isFew = isBare403(latest) && queries.size < FEW_ROWS && (this.#latestAnswered > 0 || this.#isCached());
    if (strikes > 0 || (isFew && knowsBadRows(fates))) return "row";
    return isFew || this.standsAlone(query) ? "likely row" : undefined;
  }

  /** The more of the last queries get a bare 403 with no answer after them, the likelier it is a spent window. */
  #lastWaitMs({ latest, queries }: Streak): number {
    if (!isBare403(latest) || this.#latestAnswered === 0) return SHORT_WAIT_MS;
    const { length } = [...queries].filter((query) => !query.refusal?.strikes && !this.isPassedOver(query));
    if (length >= IN_A_ROW) return LONG_WAIT_MS;
    // In a burst, requests swap places, so a window can close on some that left before the last answered one.
    const mayHaveSwapped = queries.size > 1 && this.#answered.atOnce >= FEW_ROWS;
    return length > 1 || mayHaveSwapped ? MEDIUM_WAIT_MS : SHORT_WAIT_MS;
  }

  /** Throttling and a service that is down are left to `--give-up-after`. */
  #judgeRun({ latest, since, probes }: Streak, { inFlight, untried }: Others, now: number): Verdict | undefined {
    const isEveryRow = untried === 0 && this.#latestAnswered === 0;
    if (latest.kind === "throttled" || latest.kind === "fault" || inFlight > 0) return undefined;
    if (probes < PROBES_TO_STOP && !isEveryRow) return undefined;
    if (!mayBePace(latest)) return "run";
    if (this.#latestAnswered > 0) return now - since > LONG_WAIT_MS ? "run" : undefined;
    if (!this.#isCached()) return "run";
    this.#asksLeftovers = true;
    this.#streak = undefined;
    return "row";
  }

  #fatesOf({ kind, doubt }: Refused): Fates {
    const fates = this.#fates.get(kind + doubt) ?? { answered: 0, blamed: 0, mostStrikes: 0 };
    this.#fates.set(kind + doubt, fates);
    return fates;
  }
}

function knowsBadRows({ answered, blamed }: Fates): boolean {
  return answered === 0 && blamed >= BAD_ROWS_TO_KNOW;
}

/** A strike is a refusal of a query after which another one was answered. Good queries get some by chance. */
function strikesToBlame({ kind }: Refused, fates: Fates): number {
  if (knowsBadRows(fates)) return 1;
  const byChance = fates.answered > 0 ? 2 * fates.mostStrikes + 2 : 0;
  return STRIKES[kind === "throttled" ? kind : "other"] + byChance;
}

// The flow's vocabulary. Outcomes are named by what the caller does next.

export interface Fault {
  kind: "fault";
  reason: string;
  /** Set if the fault is the service's and not the query's: no connection, or a gateway says that it is down. */
  scope?: "unreachable" | "unavailable";
  /** The reply's status, where there was a reply. */
  code?: number;
}

export interface Rejection {
  kind: "rejected";
  reason: string;
  code?: number;
}

/** An outcome after which the query is not sent again. "No match" is an answer too. */
export type FinalOutcome<Answer> = ({ kind: "answer"; answer: Answer } | Rejection | Fault) & {
  /** The reply may be a gateway's and not the service's, so it counts for this run only. */
  provisional?: boolean;
  /** On a stored outcome that does not last: how many runs in a row have ended so. */
  failedRuns?: number;
};

/** Whether a later run may take this outcome in place of asking again. */
export function isLasting({ kind, provisional }: FinalOutcome<unknown>): boolean {
  return kind !== "fault" && !provisional;
}

export interface QueryHistory {
  /** The query ended in a fault in an earlier run, so another fault is no sign of an outage. */
  failedBefore?: boolean;
  /** The status that it failed with in an earlier run. */
  failedWith?: number;
}

/** What a reply's rate headers say of one of the server's windows. */
export interface Allowance {
  /** The header that names the reset, for messages. */
  header: string;
  limit?: number;
  remaining: number;
  resetMs: number;
  /** The server gave the reset in fractions of a second, so it has not rounded it. */
  isExact?: boolean;
}

export interface Refusal {
  kind: "throttled" | "quota_spent" | "key_refused";
  reason: string;
  code?: number;
}

/** What came of one attempt. */
export type Outcome<Answer> = (FinalOutcome<Answer> | Refusal) & {
  /**
   * Set where little more than the status speaks, so that the other rows must show what it is about.
   * "row": it may be about this query alone. "pace": it may be that, or throttling.
   */
  doubt?: "row" | "pace";
  allowances?: Allowance[];
  /** The server asked us to send nothing for this long. */
  pauseMs?: number;
  /** There is no answer, but the server may have acted on the request. */
  mayHaveTakenEffect?: boolean;
};

export interface CallStats {
  attempts: number;
  waitMs: number;
  timeMs: number;
  /** The outcome was known already, and cost no request. */
  cached: boolean;
}

export const NO_STATS: CallStats = { attempts: 0, waitMs: 0, timeMs: 0, cached: false };

export interface CallResult<Answer> {
  outcome: FinalOutcome<Answer>;
  stats: CallStats;
}

/** One look-up. The ledger, batching and chains each wrap one. It rejects only when the run has to stop. */
export type Ask<Query, Answer> = (query: Query, history?: QueryHistory) => Promise<CallResult<Answer>>;

/** A run's counters. The names are the summary's keys. */
export class Usage {
  lookups = 0;
  requests = 0;
  cache_hits = 0;
  throttled = 0;
  retries = 0;
  /** Counts by provider; set only in a chain. */
  providers?: Record<string, SourceCounts>;
}

/** The rows that were put to one of several services, by what it answered. */
export interface SourceCounts
  extends Record<"ok" | "imprecise" | "no_match" | "error" | "lookups" | "cache_hits", number> {
  /** Why it dropped out. */
  stopped?: string;
}

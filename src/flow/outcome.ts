// The flow's vocabulary. Outcomes are named by what the caller does next.

export interface Fault {
  kind: "fault";
  reason: string;
  /** It is about the service and not the query: nobody answered, or a gateway said that the service is away. */
  scope?: "unreachable" | "unavailable";
  /** The reply's status, where there was a reply. */
  code?: number;
}

export interface Rejection {
  kind: "rejected";
  reason: string;
  code?: number;
}

/** An end to asking. "No match" is an answer too. */
export type Verdict<Answer> = { kind: "answer"; answer: Answer } | Rejection | Fault;

/** What came of one attempt. */
export type Outcome<Answer> = (
  | Verdict<Answer>
  | { kind: "throttled" | "quota_spent" | "key_refused"; reason: string }
) & {
  /** The server asked for silence for this long. */
  pauseMs?: number;
};

export interface Effort {
  attempts: number;
  waitMs: number;
  timeMs: number;
  /** The verdict was known, and cost no request. */
  cached: boolean;
}

export const NO_EFFORT: Effort = { attempts: 0, waitMs: 0, timeMs: 0, cached: false };

export interface Result<Answer> {
  verdict: Verdict<Answer>;
  effort: Effort;
}

/** The one seam that every layer wraps. It rejects only when the run has to stop. */
export type Ask<Query, Answer> = (query: Query) => Promise<Result<Answer>>;

/** What a run's requests came to so far. */
export class Usage {
  lookups = 0;
  requests = 0;
  cache_hits = 0;
  throttled = 0;
  retries = 0;
  /** Only in a chain. */
  providers?: Record<string, SourceCounts>;
}

/** The rows that were put to one of several services, by what it answered. */
export interface SourceCounts
  extends Record<"ok" | "imprecise" | "no_match" | "error" | "lookups" | "cache_hits", number> {
  /** Why it dropped out. */
  stopped?: string;
}

export type Log = Record<"error" | "warn" | "info" | "debug", (message: string, details?: object) => void>;

// Gathers single queries into batch calls. A batch that fails is halved until the query at fault is found.
import {
  type Ask,
  type CallResult,
  type CallStats,
  type FinalOutcome,
  NO_STATS,
  type QueryHistory,
} from "./outcome.js";

/** One outcome for each query, in their order; undefined where the reply has no answer that is surely that query's. */
export type AskMany<Query, Answer> = (
  queries: Query[],
  options: { lookups: number; retries: number; isBatch: boolean } & QueryHistory,
) => Promise<CallResult<(FinalOutcome<Answer> | undefined)[]>>;

export interface BatchOptions<Answer> {
  size: number;
  linger: number;
  retries: number;
  /** Such an answer is asked for once more. It stands if the second try fails. */
  isUnsure?: (answer: Answer) => boolean;
  /** The server has a limit of its own, and answers only that many of a batch's first queries. */
  truncates?: boolean;
}

interface PendingQuery<Query, Answer> extends QueryHistory {
  query: Query;
  stats: CallStats;
  /** How many readable replies have lacked an answer for this query. */
  misses: number;
  /** The first answer, if it was unsure. */
  unsure?: FinalOutcome<Answer>;
  resolve: (result: CallResult<Answer>) => void;
  reject: (error: unknown) => void;
}

/** Rows of one bundle arrive over several turns of the event loop. */
const MIN_LINGER_MS = 20;
const MISSING = { kind: "fault", reason: "the batch reply has no answer for this query" } as const;

export function batched<Query, Answer>(
  askMany: AskMany<Query, Answer>,
  options: BatchOptions<Answer>,
): Ask<Query, Answer> {
  type Batch = PendingQuery<Query, Answer>[];
  const { retries, isUnsure, truncates } = options;
  let { size } = options;
  let waiting: Batch = [];
  let timer: NodeJS.Timeout | undefined;

  const send = (batch: Batch, first = false): void => {
    // Halves of a failed batch get no retries, since halving them again is quicker.
    const call = { lookups: first ? batch.length : 0, retries: first || batch.length === 1 ? retries : 0 };
    const queries = batch.map(({ query }) => query);
    askMany(queries, {
      ...call,
      isBatch: batch.length > 1,
      failedBefore: batch.some(({ failedBefore }) => failedBefore),
    }).then(
      ({ outcome, stats }) => {
        for (const pending of batch) pending.stats = addStats(pending.stats, stats);
        if (outcome.kind === "answer") return deliver(batch, outcome.answer);
        const aboutService = outcome.kind === "fault" && (retries === 0 || (first && outcome.scope));
        if (batch.length > 1 && !aboutService) return halve(batch);
        for (const pending of batch) settle(pending, outcome);
      },
      (error) => {
        for (const { reject } of batch) reject(error);
      },
    );
  };

  const halve = (batch: Batch): void => {
    const half = Math.ceil(batch.length / 2);
    send(batch.slice(0, half));
    send(batch.slice(half));
  };

  const deliver = (batch: Batch, outcomes: (FinalOutcome<Answer> | undefined)[]): void => {
    const useless = batch.length > 1 && retries > 0 && outcomes.every((outcome) => outcome === undefined);
    const end = truncates && outcomes.some(Boolean) ? outcomes.findLastIndex(Boolean) + 1 : batch.length;
    // One query that is missing at the end may have been lost for its own sake.
    if (end < batch.length - 1) size = Math.min(size, end);
    const again: Batch = [];
    for (const [index, pending] of batch.entries()) {
      const outcome = outcomes[index] ?? MISSING;
      if (useless || index >= end || (outcome.kind === "fault" && pending.misses++ < retries)) {
        again.push(pending);
      } else if (outcome.kind === "answer" && !pending.unsure && isUnsure?.(outcome.answer)) {
        pending.unsure = outcome;
        again.push(pending);
      } else {
        settle(pending, outcome);
      }
    }
    if (useless) halve(again);
    else for (let start = 0; start < again.length; start += size) send(again.slice(start, start + size));
  };

  const settle = ({ resolve, unsure, stats }: PendingQuery<Query, Answer>, outcome: FinalOutcome<Answer>): void =>
    resolve({ outcome: unsure && outcome.kind !== "answer" ? { ...unsure, provisional: true } : outcome, stats });

  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    send(waiting, true);
    waiting = [];
  };

  return (query, history) =>
    new Promise((resolve, reject) => {
      if (
        waiting.push({ query, failedBefore: history?.failedBefore, stats: NO_STATS, misses: 0, resolve, reject }) >=
        size
      )
        flush();
      else timer ??= setTimeout(flush, Math.max(options.linger, MIN_LINGER_MS));
    });
}

export function addStats(earlier: CallStats, later: CallStats): CallStats {
  const attempts = earlier.attempts + later.attempts;
  const cached = attempts === 0 && (earlier.cached || later.cached);
  return { attempts, waitMs: earlier.waitMs + later.waitMs, timeMs: earlier.timeMs + later.timeMs, cached };
}

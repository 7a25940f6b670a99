// Puts single queries to a batch endpoint, and finds the one that spoils a batch by halving it.
import { type Ask, type Effort, NO_EFFORT, type Result, type Verdict } from "./outcome.js";

/** One verdict for each query, in their order; none where the reply has no answer that is surely this query's. */
export type AskMany<Query, Answer> = (
  queries: Query[],
  options: { lookups: number; retries: number },
) => Promise<Result<(Verdict<Answer> | undefined)[]>>;

export interface BatchOptions {
  size: number;
  linger: number;
  retries: number;
}

interface Waiter<Query, Answer> {
  query: Query;
  effort: Effort;
  /** How often a readable reply failed it. */
  misses: number;
  resolve: (result: Result<Answer>) => void;
  reject: (error: unknown) => void;
}

/** Rows of one bundle arrive over several turns of the event loop. */
const LEAST_LINGER_MS = 20;
const MISSING = { kind: "fault", reason: "the batch reply has no answer for this query" } as const;

export function batched<Query, Answer>(askMany: AskMany<Query, Answer>, options: BatchOptions): Ask<Query, Answer> {
  type Batch = Waiter<Query, Answer>[];
  const { size, retries } = options;
  let waiting: Batch = [];
  let timer: NodeJS.Timeout | undefined;

  const send = (batch: Batch, first = false): void => {
    // A part of a batch that failed is quicker halved again than retried.
    const call = { lookups: first ? batch.length : 0, retries: first || batch.length === 1 ? retries : 0 };
    const queries = batch.map(({ query }) => query);
    askMany(queries, call).then(
      ({ verdict, effort }) => {
        for (const waiter of batch) waiter.effort = addEffort(waiter.effort, effort);
        if (verdict.kind === "answer") return deliver(batch, verdict.answer);
        const aboutService = verdict.kind === "fault" && (retries === 0 || (first && verdict.scope));
        if (batch.length > 1 && !aboutService) return halve(batch);
        for (const waiter of batch) waiter.resolve({ verdict, effort: waiter.effort });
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

  const deliver = (batch: Batch, verdicts: (Verdict<Answer> | undefined)[]): void => {
    const useless = batch.length > 1 && retries > 0 && verdicts.every((verdict) => verdict === undefined);
    const again: Batch = [];
    for (const [index, waiter] of batch.entries()) {
      const verdict = verdicts[index] ?? MISSING;
      if (useless || (verdict.kind === "fault" && waiter.misses++ < retries)) again.push(waiter);
      else waiter.resolve({ verdict, effort: waiter.effort });
    }
    if (useless) halve(again);
    else if (again.length > 0) send(again);
  };

  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    send(waiting, true);
    waiting = [];
  };

  return (query) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ query, effort: NO_EFFORT, misses: 0, resolve, reject }) >= size) flush();
      else timer ??= setTimeout(flush, Math.max(options.linger, LEAST_LINGER_MS));
    });
}

export function addEffort(earlier: Effort, later: Effort): Effort {
  const attempts = earlier.attempts + later.attempts;
  const cached = attempts === 0 && (earlier.cached || later.cached);
  return { attempts, waitMs: earlier.waitMs + later.waitMs, timeMs: earlier.timeMs + later.timeMs, cached };
}

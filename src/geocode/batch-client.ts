// A provider's batch call as look-ups of one query each. What a batch cannot answer goes to the single endpoint.

import { type AskMany, addStats, batched } from "../flow/batches.js";
import {
  type Ask,
  type CallResult,
  type FinalOutcome,
  NO_STATS,
  type Outcome,
  type Rejection,
} from "../flow/outcome.js";
import type { CallOptions } from "../flow/service.js";
import type { Send } from "../http/connect.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { Account } from "./account.js";
import type { Answer } from "./fields.js";
import type { Batch, BatchItem, RequestOptions } from "./provider.js";
import { isTie } from "./stored.js";

export interface ProviderClient<Query> {
  ask: Ask<Query, Answer>;
  rowsPerCall: number;
  /** In queries. */
  rates: Rate[];
}

export type AskOne<Query> = (query: Query, call?: CallOptions) => Promise<CallResult<Answer>>;

export interface Connection<Query> {
  send: Send;
  account: Account;
  requestOptions: RequestOptions;
  rates: Rate[];
  askOne: AskOne<Query>;
  /** Called once, if the server turns out to have no batch call. */
  noteMissing: (reason: string) => void;
}

/** A batch call gets `--timeout` once more for each so many queries. */
const QUERIES_PER_TIMEOUT = 50;

export function batchClient<Query>(
  batch: Batch<Query>,
  { send, account, requestOptions, rates, askOne, noteMissing }: Connection<Query>,
  options: Settings<GeoCommand>,
): ProviderClient<Query> {
  const countsQueries = batch.counts === "queries";
  // One call must fit in each of the rates' windows.
  const windows = countsQueries ? rates.map(({ count }) => Math.max(1, Math.floor(count))) : [];
  const size = Math.min(options.batchSize ?? batch.size, batch.maxSize, ...windows);
  let hasAnswered = false;
  /** Set once the server has shown that it has no batch call. */
  let missing: Rejection | undefined;

  const askMany: AskMany<Query, Answer> = async (queries, call) => {
    if (missing) return { outcome: missing, stats: NO_STATS };
    let seemsMissing = false;
    const read = (reply: Reply): Outcome<(FinalOutcome<Answer> | undefined)[]> => {
      const outcome = batch.read(reply, queries);
      if (outcome.kind === "answer") {
        hasAnswered = true;
        return { ...outcome, answer: outcome.answer.map(outcomeOf) };
      }
      seemsMissing = !hasAnswered && batch.isMissing?.(outcome, reply) === true;
      // Only a rejection neither is retried nor stops the run.
      return seemsMissing ? { kind: "rejected", reason: outcome.reason } : outcome;
    };
    const result = await send(() => account.request(batch.call(queries, requestOptions)), read, {
      ...call,
      cost: countsQueries ? queries.length : 1,
      timeout: options.timeout * (1 + queries.length / QUERIES_PER_TIMEOUT),
    });
    if (seemsMissing && !hasAnswered && !missing && result.outcome.kind === "rejected") {
      missing = result.outcome;
      noteMissing(missing.reason);
    }
    return result;
  };
  const isUnsure = batch.varies ? (answer: Answer) => !answer.place && !isTie(batch, answer) : undefined;
  const askInBatch = batched(askMany, { ...options, size, isUnsure, truncates: batch.truncates });

  const ask: Ask<Query, Answer> = async (query, history) => {
    if (missing || batch.takes?.(query) === false) return askOne(query, history);
    const first = await askInBatch(query, history);
    const isTied = first.outcome.kind === "answer" && isTie(batch, first.outcome.answer);
    if (!isTied && !(missing && first.outcome.kind !== "answer")) return first;
    const { outcome, stats } = await askOne(query, { ...history, lookups: first.stats.attempts > 0 ? 0 : 1 });
    return { outcome: isTied ? asTie(outcome) : outcome, stats: addStats(first.stats, stats) };
  };
  return {
    ask: batch.takes || batch.isTie || batch.isMissing ? ask : askInBatch,
    rowsPerCall: size,
    rates: rates.map((rate) => ({ ...rate, count: rate.count * (countsQueries ? 1 : size) })),
  };
}

function outcomeOf(item: BatchItem | undefined): FinalOutcome<Answer> | undefined {
  if (!item) return undefined;
  const { outcome, raw } = item;
  if (outcome.kind === "answer") return { kind: "answer", answer: { place: outcome.answer, raw } };
  return { kind: outcome.kind === "rejected" ? "rejected" : "fault", reason: outcome.reason };
}

/** The first of several equal candidates is a guess. Another day may break the tie, so no later run reuses it. */
function asTie(outcome: FinalOutcome<Answer>): FinalOutcome<Answer> {
  if (outcome.kind !== "answer") return outcome;
  const { place, raw } = outcome.answer;
  return { kind: "answer", answer: { place: place && { ...place, partial: true }, raw }, provisional: true };
}

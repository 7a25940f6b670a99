// One network provider, ready to be asked: single or batch calls, over its own pace.

import type { Context } from "../task/context.js";
import { batched } from "../flow/batches.js";
import type { Rate } from "../flow/pacing/ceiling.js";
import type { Ask, Outcome, Verdict } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import { connect, type NetworkOptions, type Send } from "../http/connect.js";
import type { Reply } from "../http/message.js";
import { jsonValue } from "../table/json-text.js";
import type { Account } from "./account.js";
import type { Answer } from "./fields.js";
import type { Batch, BatchItem, Endpoint, Provider, Wishes } from "./provider.js";

export interface CallingOptions extends NetworkOptions {
  language?: string;
  batchSize?: number;
  linger: number;
}

export interface Line<Query> {
  ask: Ask<Query, Answer>;
  rowsInCall: number;
  /** In queries. */
  rates: Rate[];
}

/** A batch call gets `--timeout` once more for each so many queries. */
const QUERIES_FOR_A_TIMEOUT = 50;

export async function openLine<Query>(
  provider: Provider,
  endpoint: Endpoint<Query>,
  account: Account,
  options: CallingOptions & { rate?: Rate[] },
  context: Context,
): Promise<Line<Query>> {
  const batch = options.batchSize === 1 ? undefined : endpoint.batch;
  const preset = account.isPublic ? (batch?.rates ?? endpoint.rates ?? provider.rates) : [];
  const strict = account.isPublic && provider.policy !== undefined;
  const rates = strict ? [...preset, ...(options.rate ?? [])] : (options.rate ?? preset);
  const own = strict ? { ...context, pool: new Pool(1) } : context;
  const send = await connect(provider.name, rates, options, own, account.request({ path: "", query: {} }));
  const wishes = { language: options.language, params: account.params };
  if (batch) return batchLine(batch, { send, account, wishes, rates }, options);
  const read = (reply: Reply): Outcome<Answer> => {
    const reading = endpoint.read(reply);
    if (reading.kind !== "answer") return reading;
    const raw = /^\s*[[{]/.test(reply.text) ? jsonValue(reply.text).text : JSON.stringify(reply.text);
    return { ...reading, answer: { place: reading.answer, raw } };
  };
  return { ask: (query) => send(() => account.request(endpoint.call(query, wishes)), read), rowsInCall: 1, rates };
}

function batchLine<Query>(
  batch: Batch<Query>,
  { send, account, wishes, rates }: { send: Send; account: Account; wishes: Wishes; rates: Rate[] },
  options: CallingOptions,
): Line<Query> {
  const countsQueries = batch.counts === "queries";
  // One call must fit in each of the rates' windows.
  const windows = countsQueries ? rates.map(({ count }) => Math.max(1, Math.floor(count))) : [];
  const size = Math.min(options.batchSize ?? batch.size, batch.most, ...windows);
  const ask = batched<Query, Answer>(
    (queries, call) =>
      send(
        () => account.request(batch.call(queries, wishes)),
        (reply) => {
          const outcome = batch.read(reply, queries);
          return outcome.kind === "answer" ? { ...outcome, answer: outcome.answer.map(verdictOf) } : outcome;
        },
        {
          ...call,
          cost: countsQueries ? queries.length : 1,
          timeout: options.timeout * (1 + queries.length / QUERIES_FOR_A_TIMEOUT),
        },
      ),
    { ...options, size },
  );
  return {
    ask,
    rowsInCall: size,
    rates: rates.map((rate) => ({ ...rate, count: rate.count * (countsQueries ? 1 : size) })),
  };
}

function verdictOf(item: BatchItem | undefined): Verdict<Answer> | undefined {
  if (!item) return undefined;
  const { reading, raw } = item;
  if (reading.kind === "answer") return { kind: "answer", answer: { place: reading.answer, raw } };
  return { kind: reading.kind === "rejected" ? "rejected" : "fault", reason: reading.reason };
}

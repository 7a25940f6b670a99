// One network provider, ready to be asked: single or batch calls, over its own pace.

import { batched } from "../flow/batches.js";
import type { Ask, FinalOutcome, Outcome } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import { connect, type Send } from "../http/connect.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { jsonValue } from "../table/json-text.js";
import type { Context } from "../task/context.js";
import type { Account } from "./account.js";
import type { Answer } from "./fields.js";
import type { Batch, BatchItem, Endpoint, Provider, RequestOptions } from "./provider.js";

export interface ProviderClient<Query> {
  ask: Ask<Query, Answer>;
  rowsPerCall: number;
  /** In queries. */
  rates: Rate[];
}

/** A batch call gets `--timeout` once more for each so many queries. */
const QUERIES_PER_TIMEOUT = 50;

export async function createClient<Query>(
  provider: Provider,
  endpoint: Endpoint<Query>,
  account: Account,
  options: Settings<GeoCommand>,
  context: Context,
): Promise<ProviderClient<Query>> {
  const batch = options.batchSize === 1 ? undefined : endpoint.batch;
  const preset = account.isPublic ? (batch?.rates ?? endpoint.rates ?? provider.rates) : [];
  const strict = account.isPublic && provider.policy !== undefined;
  const rates = strict ? [...preset, ...(options.rate ?? [])] : (options.rate ?? preset);
  const own = strict ? { ...context, pool: new Pool(1) } : context;
  const send = await connect(provider.name, rates, options, own, account.request({ path: "", query: {} }));
  const requestOptions = { language: options.language, params: account.params };
  if (batch) return batchClient(batch, { send, account, requestOptions, rates }, options);
  const read = (reply: Reply): Outcome<Answer> => {
    const outcome = endpoint.read(reply);
    if (outcome.kind !== "answer") return outcome;
    const raw = /^\s*[[{]/.test(reply.text) ? jsonValue(reply.text).text : JSON.stringify(reply.text);
    return { ...outcome, answer: { place: outcome.answer, raw } };
  };
  return {
    ask: (query, history) => send(() => account.request(endpoint.call(query, requestOptions)), read, history),
    rowsPerCall: 1,
    rates,
  };
}

function batchClient<Query>(
  batch: Batch<Query>,
  {
    send,
    account,
    requestOptions,
    rates,
  }: { send: Send; account: Account; requestOptions: RequestOptions; rates: Rate[] },
  options: Settings<GeoCommand>,
): ProviderClient<Query> {
  const countsQueries = batch.counts === "queries";
  // One call must fit in each of the rates' windows.
  const windows = countsQueries ? rates.map(({ count }) => Math.max(1, Math.floor(count))) : [];
  const size = Math.min(options.batchSize ?? batch.size, batch.maxSize, ...windows);
  const ask = batched<Query, Answer>(
    (queries, call) =>
      send(
        () => account.request(batch.call(queries, requestOptions)),
        (reply) => {
          const outcome = batch.read(reply, queries);
          return outcome.kind === "answer" ? { ...outcome, answer: outcome.answer.map(outcomeOf) } : outcome;
        },
        {
          ...call,
          cost: countsQueries ? queries.length : 1,
          timeout: options.timeout * (1 + queries.length / QUERIES_PER_TIMEOUT),
        },
      ),
    { ...options, size },
  );
  return {
    ask,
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

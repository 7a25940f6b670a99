// One network provider, ready to be asked: single or batch calls, over its own pace.

import type { Outcome } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import { connect } from "../http/connect.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { jsonValue } from "../table/json-text.js";
import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import type { Account } from "./account.js";
import { type AskOne, batchClient, type ProviderClient } from "./batch-client.js";
import type { Answer } from "./fields.js";
import type { Batch, Endpoint, Provider, RequestOptions } from "./provider.js";

export type ClientOptions = Settings<GeoCommand> & Pick<RequestOptions, "wantsGeographies">;

export async function createClient<Query>(
  provider: Provider,
  endpoint: Endpoint<Query>,
  account: Account,
  options: ClientOptions,
  context: Context,
): Promise<ProviderClient<Query>> {
  const { language, wantsGeographies, batchSize } = options;
  const requestOptions = { language, params: account.params, wantsGeographies };
  const isBatched = batchSize !== 1 && endpoint.batch?.isAllowed?.(account, batchSize) !== false;
  const batch = isBatched ? endpoint.batch : undefined;
  checkParams(provider.name, account.addedNames, endpoint, batch);
  const preset = account.isPublic ? (batch?.rates ?? endpoint.rates ?? provider.rates) : [];
  const strict = account.isPublic && provider.policy !== undefined;
  const rates: Rate[] = strict ? [...preset, ...(options.rate ?? [])] : (options.rate ?? preset);
  const own = strict ? { ...context, pool: new Pool(1) } : context;
  const send = await connect(provider.name, rates, options, own, account.request({ path: "", query: {} }));
  const askOne: AskOne<Query> = (query, call) =>
    send(
      () => account.request(endpoint.call(query, requestOptions)),
      (reply) => readAnswer(endpoint, reply, query),
      call,
    );
  if (!batch) return { ask: askOne, rowsPerCall: 1, rates };
  const noteMissing = (reason: string): void =>
    context.log.info(`${provider.name} takes no batches here (${reason}); sending one row at a time`);
  return batchClient(batch, { send, account, requestOptions, rates, askOne, noteMissing }, options);
}

function readAnswer<Query>(endpoint: Endpoint<Query>, reply: Reply, query: Query): Outcome<Answer> {
  const outcome = endpoint.read(reply, query);
  if (outcome.kind !== "answer") return outcome;
  const raw = /^\s*[[{]/.test(reply.text) ? jsonValue(reply.text).text : JSON.stringify(reply.text);
  return { ...outcome, answer: { place: outcome.answer, raw } };
}

/** Refuses a `--param` that the server would ignore, since the user would take its answers for filtered ones. */
function checkParams<Query>(name: string, added: string[], endpoint: Endpoint<Query>, batch?: Batch<Query>): void {
  const known = batch?.params ?? endpoint.params;
  const unused = known && added.find((param) => !known.includes(param));
  if (!known || unused === undefined) return;
  const worksAlone = batch && (endpoint.params?.includes(unused) ?? true);
  const taken = known.length > 0 ? `It takes ${known.join(", ")}` : "It takes none";
  throw new GeosluiceError(
    `--param: ${name}'s ${batch ? "batch " : ""}call would ignore "${unused}"${didYouMean(unused, [...known])} ${taken}` +
      (worksAlone ? ". With --batch-size 1, any parameter is sent" : ""),
  );
}

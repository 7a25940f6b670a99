// The API, ready to be asked: paced, retried as its method allows, and remembered.

import type { Ask, Outcome } from "../flow/outcome.js";
import { connect } from "../http/connect.js";
import type { Reply, Request } from "../http/message.js";
import { DEFAULT_RETRIES } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { type Keys, sameKeys } from "../store/keys.js";
import type { Context } from "../task/context.js";
import type { ErrorRule } from "./error-when.js";
import { type ReplyConditions, readReply, type StoredReply } from "./reply.js";
import type { RequestTemplate, RowRequest } from "./request.js";

export interface ApiQuery extends RowRequest {
  /** Gives the request a new key, when its stored answer turned out to be a refusal. */
  again?: string;
}

const SHOWN_CHARACTERS = 300;
const ANY_CELL = { text: "1", json: () => "1" };

export async function openApi(
  { name, method, fill }: RequestTemplate,
  signals: ReplyConditions & { errors: ErrorRule },
  options: Settings<"enrich">,
  context: Context,
): Promise<Ask<ApiQuery, StoredReply>> {
  const { secrets } = context;
  const { rate: rates = [], retries = method === "GET" ? DEFAULT_RETRIES : 0 } = options;
  const sample = fill(() => ANY_CELL);
  const send = await connect(name, rates, { ...options, retries }, context, sample);
  const once = method !== "GET" && retries === 0;
  const read = (reply: Reply): Outcome<StoredReply> => signals.errors.review(readReply(reply, signals), reply);
  const ask: Ask<ApiQuery, StoredReply> = (request, history) => send(() => request, read, { once, ...history });
  const stored = await context.ledger.wrap(ask, {
    name,
    rates,
    settings: sameKeys(["enrich", method]),
    identify,
    accepts: signals.errors.accepts,
    show: ({ url, body = "" }) =>
      secrets.redactMessage(`${method} ${url} ${body}`).replace(/\s+/g, " ").trim().slice(0, SHOWN_CHARACTERS),
  });
  return stored.ask;
}

/** The cache's key holds the credentials, so that two tokens share no answer. Only its hash is stored. */
function identify(query: ApiQuery): Keys {
  const textOf = ({ url, headers, body }: Request): string => JSON.stringify([url, headers, body, query.again]);
  const whole = textOf(query);
  return { cache: whole, v1: whole, journal: textOf(query.anonymous()) };
}

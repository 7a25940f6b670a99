// The API, ready to be asked: paced, retried as its method allows, and remembered.

import type { Context } from "../task/context.js";
import { DEFAULTS } from "../options/defaults.js";
import type { Rate } from "../flow/pacing/ceiling.js";
import type { Ask, Outcome } from "../flow/outcome.js";
import { connect, type NetworkOptions } from "../http/connect.js";
import type { Reply, Request } from "../http/message.js";
import { judgeForbidden } from "./forbidden.js";
import { type Answer, readReply, type Signals } from "./reply.js";
import type { RequestTemplate } from "./request.js";

export interface ApiOptions extends Omit<NetworkOptions, "retries"> {
  /** Without it, only a GET is retried. */
  retries?: number;
  rate?: Rate[];
}

export interface Query extends Request {
  /** Sets it apart from the same request, whose stored answer turned out to be none. */
  again?: string;
}

const SHOWN_CHARACTERS = 300;
const ANY_CELL = { text: "1", json: () => "1" };

export async function openApi(
  { name, method, fill }: RequestTemplate,
  signals: Signals,
  options: ApiOptions,
  context: Context,
): Promise<Ask<Query, Answer>> {
  const { secrets } = context;
  const { rate: rates = [], retries = method === "GET" ? DEFAULTS.retries : 0 } = options;
  const sample = fill(() => ANY_CELL);
  const send = await connect(name, rates, { ...options, retries }, context, sample);
  const once = method !== "GET" && retries === 0;
  const read = (reply: Reply): Outcome<Answer> => readReply(reply, signals);
  const ask: Ask<Query, Answer> = (request) => send(() => request, read, { once });
  return context.ledger.guard(judgeForbidden(ask, name, context), {
    name,
    rates,
    settings: ["enrich", method],
    // Secrets are a part of it, so that two tokens share no answer. Only its hash is stored.
    identify: ({ url, headers, body, again }) => JSON.stringify([url, headers, body, again]),
    show: ({ url, body = "" }) =>
      secrets.redactMessage(`${method} ${url} ${body}`).replace(/\s+/g, " ").trim().slice(0, SHOWN_CHARACTERS),
  });
}

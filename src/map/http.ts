// The `http` that users' functions get: like `fetch`, but paced and retried for each host, with slots of its own.

import type { Ask, FinalOutcome, Outcome } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import { connect, type Send } from "../http/connect.js";
import { failureOf, type Reply, type Request } from "../http/message.js";
import type { Settings } from "../options/types.js";
import type { Budget } from "../store/budget.js";
import type { Context } from "../task/context.js";
import { GeosluiceError, hasKind } from "../util/errors.js";
import { abandon, type ChunkScope, httpJournal } from "./http-journal.js";
import { watchWithheld } from "./stored-reply.js";
import type { Http, HttpInit } from "./types.js";

export interface Fetcher extends Http {
  /** The run stopped during a request. The function may have caught that error and yielded anyway. */
  wasCutOff: () => boolean;
}

/** The request had its own retries, so running its chunk again would only multiply them. */
export class HttpFailure extends Error {}

interface HttpQuery {
  request: Request;
  retries: number | undefined;
}

const WITHOUT_BODY = new Set([204, 205, 304]);

/**
 * Returns a function to call once for each chunk, whose result is called once for each attempt. A hook has no `chunk`,
 * and its requests are not journalled, since it runs again in every run.
 */
export function createHttp(
  options: Settings<"map">,
  context: Context,
  budget: Budget,
): (chunk?: ChunkScope) => () => Fetcher {
  const own = { ...context, pool: new Pool(options.concurrency) };
  const hosts = new Map<string, Promise<Ask<HttpQuery, Reply>>>();
  const ask = capped(budget, async (query) => {
    const { host } = new URL(query.request.url);
    if (!hosts.has(host)) hosts.set(host, connect(host, options.rate ?? [], options, own).then(likeFetch));
    return ((await hosts.get(host)) as Ask<HttpQuery, Reply>)(query);
  });
  const journalFor = httpJournal(context.ledger);
  return (chunk) => {
    const answers = new Map<string, Promise<Reply>>();
    const journalled = chunk && journalFor(chunk);
    return () => {
      const turns = new Map<string, number>();
      let cutOff = false;
      const send = async (query: HttpQuery): Promise<Reply> => {
        const pay = async (): Promise<FinalOutcome<Reply>> => (await ask(query)).outcome;
        const outcome = await (journalled?.(query.request, pay) ?? pay()).catch((reason) => {
          cutOff = true;
          if (reason instanceof GeosluiceError) context.stop(reason);
          throw reason;
        });
        if (outcome.kind === "answer") return outcome.answer;
        throw new HttpFailure(`${new URL(query.request.url).host}: ${outcome.reason}`);
      };
      const http: Http = async (url, init = {}) => {
        const query = toQuery(url, init);
        const identity = JSON.stringify(query.request);
        // Within one attempt a repeat is meant, as in polling.
        turns.set(identity, (turns.get(identity) ?? 0) + 1);
        const key = `${turns.get(identity)} ${identity}`;
        if (!answers.has(key)) answers.set(key, send(query));
        const reply = (await answers.get(key)) as Reply;
        return watchWithheld(toResponse(reply), reply, () => chunk && abandon(chunk));
      };
      return Object.assign(http, { wasCutOff: () => cutOff });
    };
  };
}

/** A refusal stops the whole run, so it waits for the requests that the cap has allowed, which may not have left yet. */
function capped(budget: Budget, ask: Ask<HttpQuery, Reply>): Ask<HttpQuery, Reply> {
  const allowed = new Set<Promise<unknown>>();
  const limited = budget.limit((query: HttpQuery) => {
    const call: ReturnType<typeof ask> = ask(query).finally(() => allowed.delete(call));
    allowed.add(call);
    return call;
  });
  return (query) =>
    limited(query).catch(async (reason) => {
      if (hasKind(reason, "max_lookups")) await Promise.allSettled(allowed);
      throw reason;
    });
}

function toQuery(url: string | URL, { method = "GET", headers, body, retries }: HttpInit): HttpQuery {
  // The parser's own message would quote the URL, and any key in it.
  if (!/^https?:/i.test(String(url)) || !URL.canParse(String(url)))
    throw new HttpFailure("http needs a whole http(s) URL");
  const form = body instanceof URLSearchParams;
  if (body !== undefined && !form && typeof body !== "string") {
    throw new HttpFailure("http needs a body that is a string or URLSearchParams; try JSON.stringify");
  }
  const named = { ...(form && { "content-type": "application/x-www-form-urlencoded" }), ...toHeaders(headers) };
  const request = { url: String(url), method: method.toUpperCase(), headers: named, body: body?.toString() };
  return { request, retries: retries ?? (/^(GET|HEAD)$/.test(request.method) ? undefined : 0) };
}

function toHeaders(headers: HttpInit["headers"]): Record<string, string> {
  try {
    return Object.fromEntries(new Headers(headers));
  } catch {
    throw new HttpFailure("http was given a header that cannot be sent; look for a line break in it");
  }
}

/** As with `fetch`, a 4xx is returned to the function. But a bare 403 amid answers may be throttling, until it proves not to be. */
function likeFetch(send: Send): Ask<HttpQuery, Reply> {
  let hasAnswered = false;
  return async ({ request, retries }) => {
    let forbidden: Reply | undefined;
    const read = (reply: Reply): Outcome<Reply> => {
      hasAnswered ||= reply.status < 400;
      const failure = reply.status === 403 && hasAnswered ? failureOf(reply) : undefined;
      forbidden = failure?.doubt === "pace" ? reply : undefined;
      return failure && forbidden ? failure : { kind: "answer", answer: reply };
    };
    const result = await send(() => request, read, { retries, once: retries === 0 });
    const isTheRequests = forbidden && result.outcome.kind !== "answer" && result.outcome.code === 403;
    return isTheRequests ? { ...result, outcome: { kind: "answer", answer: forbidden as Reply } } : result;
  };
}

function toResponse({ status, headers, text }: Reply): Response {
  const pairs = Object.entries(headers).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return new Response(WITHOUT_BODY.has(status) ? null : text, { status, headers: pairs as [string, string][] });
}

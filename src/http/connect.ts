// A paced, retrying connection to one service: the flow's `Service` over the HTTP client.

import { hash } from "node:crypto";
import type { RunContext } from "../flow/context.js";
import type { CallResult, Outcome } from "../flow/outcome.js";
import { LocalPace, type Pace } from "../flow/pacing/pace.js";
import { type CallOptions, Service } from "../flow/service.js";
import type { Rate } from "../options/parsers.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { isCredential, isCredentialHeader } from "./credentials.js";
import type { Reply, Request } from "./message.js";
import { atMostOnce } from "./once.js";

export type NetworkOptions = Settings<RowCommand> & { retries: number; param?: [string, string][] };

export interface SendOptions extends CallOptions {
  timeout?: number;
  /** The request may have side effects, so it is not sent again once it may have arrived. */
  once?: boolean;
}

export type Send = <Answer>(
  /** Called for each attempt, so that a waiting query holds no request. */
  request: () => Request,
  read: (reply: Reply) => Outcome<Answer>,
  options?: SendOptions,
) => Promise<CallResult<Answer>>;

/** Names whose quota a request spends: a hash of its host and credentials. */
function accountOf(host: string, sample?: Request): string {
  const url = sample && new URL(sample.url);
  const parameters = [...(url?.searchParams ?? [])].filter(([name]) => isCredential(name));
  const headers = Object.entries(sample?.headers ?? {}).filter(([name]) => isCredentialHeader(name));
  const credentials = [...parameters, ...headers].map(([, value]) => value).sort();
  return hash("sha256", JSON.stringify([url?.host ?? host, credentials]), "base64url").slice(0, 22);
}

/** `sample` is a request that shows whose quota is spent. Without one, `name` must be the host. */
export async function connect(
  name: string,
  rates: readonly Rate[],
  options: NetworkOptions,
  context: RunContext,
  sample?: Request,
): Promise<Send> {
  // undici takes longer to load than all else, and offline runs never need it.
  const { HttpClient } = await import("./client.js");
  const { pool, usage, log, signal, secrets } = context;
  const { retries, giveUpAfter, concurrency, sharedRate } = options;
  const pace: Pace =
    sharedRate === undefined
      ? new LocalPace(rates)
      : (await import("../flow/pacing/shared-pace.js")).sharedPace(
          sharedRate,
          { account: accountOf(name, sample), rates, concurrency },
          context,
        );
  const isVerbose = options.logLevel === "debug";
  const trace = isVerbose ? (await import("./trace.js")).requestTracer(log, secrets, options.param) : undefined;
  const afterReply = isVerbose ? (await import("../flow/pace-log.js")).paceLogger(name, pace, rates, log) : undefined;
  const client = new HttpClient(concurrency, secrets, trace);
  const otherAnswers = (): "none" | "some" | "most" => {
    if (usage.cache_hits > usage.lookups && !context.ledger?.isResuming) return "most";
    return usage.cache_hits > 0 || ("update" in options && options.update) ? "some" : "none";
  };
  const service = new Service({ name, pace, retries, giveUpAfter, otherAnswers, afterReply, pool, usage, log, signal });
  context.defer(() => client.close());
  const sendOnce = atMostOnce(name, context.stop);
  return (request, read, call) => {
    const timeout = call?.timeout ?? options.timeout;
    if (!call?.once) return service.call(() => client.exchange(request(), read, timeout), call);
    const only = request();
    return sendOnce(only, (review) => service.call(() => client.exchange(only, read, timeout).then(review), call));
  };
}

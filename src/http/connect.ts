// A paced, retrying connection to one service: the flow's `Service` over the HTTP client.

import type { Context } from "../task/context.js";
import type { Rate } from "../flow/pacing/ceiling.js";
import type { Outcome, Result } from "../flow/outcome.js";
import { OwnPace, type Pace } from "../flow/pacing/pace.js";
import { type CallOptions, Service } from "../flow/service.js";
import type { Reply, Request } from "./message.js";
import { atMostOnce } from "./once.js";

export interface NetworkOptions {
  concurrency: number;
  retries: number;
  timeout: number;
  giveUpAfter: number;
  /** The URL of the Redis that keeps one pace for many processes. */
  sharedRate?: string;
}

export interface SendOptions extends CallOptions {
  timeout?: number;
  /** It may have side effects, so it is not sent again once it may have arrived. */
  once?: boolean;
}

export type Send = <Answer>(
  /** Called for each attempt, so that a waiting query holds no request. */
  request: () => Request,
  read: (reply: Reply) => Outcome<Answer>,
  options?: SendOptions,
) => Promise<Result<Answer>>;

/** `sample` is a request that shows whose quota is spent. Without one, `name` must be the host. */
export async function connect(
  name: string,
  rates: readonly Rate[],
  options: NetworkOptions,
  context: Context,
  sample?: Request,
): Promise<Send> {
  // undici takes longer to load than all else, and offline runs never need it.
  const { Client } = await import("./client.js");
  const { pool, usage, log, signal, secrets } = context;
  const { retries, giveUpAfter, concurrency, sharedRate } = options;
  const pace: Pace =
    sharedRate === undefined
      ? new OwnPace(rates)
      : (await import("../flow/pacing/shared-pace.js")).sharedPace(sharedRate, { host: name, sample, rates, concurrency }, context);
  const client = new Client(concurrency, secrets);
  const abandon = (): Promise<void> => client.close();
  context.defer(abandon);
  const service = new Service({ name, pace, retries, giveUpAfter, pool, usage, log, signal, abandon });
  const sendOnce = atMostOnce(name, context.stop);
  return (request, read, call) => {
    const timeout = call?.timeout ?? options.timeout;
    if (!call?.once) return service.call(() => client.exchange(request(), read, timeout), call);
    const only = request();
    return sendOnce(only, (review) => service.call(() => client.exchange(only, read, timeout).then(review), call));
  };
}

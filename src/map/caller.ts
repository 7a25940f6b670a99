// One call of the user's code: under a deadline, with its own log, signal and HTTP client.

import { AsyncLocalStorage } from "node:async_hooks";
import { setMaxListeners } from "node:events";
import { format } from "node:util";
import { formatDuration } from "../util/duration.js";
import { messageOf } from "../util/errors.js";
import { type Log, logByLevel } from "../util/log.js";
import { Deadline } from "./deadline.js";
import type { Fetcher } from "./http.js";
import { sourceLineOf } from "./module.js";
import type { SetupContext, UserLog } from "./types.js";

/** Which call this is, for messages and for JSON logs. */
export interface CallSite {
  label: string;
  details: object;
}

export interface CallerOptions extends Pick<SetupContext, "params" | "partitionIndex" | "partitionCount"> {
  timeout: number;
  log: Log;
}

/** The call that the running code belongs to, so that an uncaught exception can name it. */
export const currentSite = new AsyncLocalStorage<CallSite & { since: number }>();

/** `context` adds what every call gets to what this one does. */
export type UserCall<Value> = (context: <More>(more: More) => SetupContext & More) => Promise<Value>;

export async function callUser<Value>(
  use: UserCall<Value>,
  site: CallSite,
  fetch: Fetcher,
  stop: AbortSignal,
  options: CallerOptions,
): Promise<Value> {
  const { params, partitionIndex, partitionCount, timeout } = options;
  stop.throwIfAborted();
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const abort = (): void => controller.abort(stop.reason);
  stop.addEventListener("abort", abort);
  let deadline!: Deadline;
  const expired = new Promise<never>((_, reject) => {
    deadline = new Deadline(timeout, () => {
      const error = new Error(`timed out after ${formatDuration(timeout)} (--timeout)`);
      reject(error);
      controller.abort(error);
    });
  });
  let readSignal = false;
  const context = <More>(more: More): SetupContext & More => ({
    ...more,
    params,
    partitionIndex,
    partitionCount,
    log: logAt(site, options.log),
    get signal() {
      readSignal = true;
      return controller.signal;
    },
    http: async (url, init) => {
      controller.signal.throwIfAborted();
      return deadline.pauseDuring(fetch(url, init));
    },
  });
  try {
    const value = await Promise.race([
      currentSite.run({ ...site, since: performance.now() }, () => use(context)),
      expired,
    ]);
    // Code that watched the signal may have ended early, and a partial result must not pass for a whole one.
    if (readSignal || fetch.wasCutOff()) stop.throwIfAborted();
    return value;
  } finally {
    deadline.clear();
    stop.removeEventListener("abort", abort);
  }
}

export function describeThrown(error: unknown): string {
  return `${error instanceof Error || typeof error !== "object" ? messageOf(error) : format(error)}${sourceLineOf(error)}`;
}

function logAt({ label, details }: CallSite, log: Log): UserLog {
  return logByLevel(
    (level) =>
      (...parts: unknown[]): void =>
        log[level](`[${label}] ${format(...parts)}`, details),
  );
}

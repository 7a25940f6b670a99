// The one reader of what means the same for any API: refusals, server faults, `Retry-After` and rate headers.

import type { Outcome } from "../flow/outcome.js";
import { describeReply, failureOf, header, parseBody, type Reply } from "./message.js";
import { allowances, retryAfterMs } from "./rate-headers.js";

const OVER_LIMIT = "OVER_QUERY_LIMIT";
const STATUS_MEMBERS = ["status", "code", "error", "error_code", "errorCode", "message"];
const ABOUT_THE_RATE = /rate.?limit|too many requests/i;
/** A "spent quota" that is back within this time is only a window. */
const MAX_WINDOW_MS = 120_000;

/** `read` knows the service. Its reading stands unless HTTP says that the reply is a refusal or a fault. */
export function readOutcome<Value>(reply: Reply, read: (reply: Reply) => Outcome<Value>): Outcome<Value> {
  const now = Date.now();
  const windows = allowances(reply, now);
  let outcome = read(reply);
  const isOwnWords = (outcome.kind === "quota_spent" || outcome.kind === "key_refused") && !outcome.doubt;
  const isSpent = windows.some(({ remaining }) => remaining === 0);
  if (!isOwnWords) outcome = throttling(reply, isSpent, outcome) ?? outcome;
  if (outcome.kind === "answer" && (reply.status >= 500 || reply.status === 408)) outcome = failureOf(reply);
  if (outcome.kind !== "answer") {
    const pauseMs = retryAfterMs(reply, now);
    const isBackSoon = outcome.kind === "quota_spent" && pauseMs !== undefined && pauseMs <= MAX_WINDOW_MS;
    outcome = {
      ...(isBackSoon ? { kind: "throttled", reason: outcome.reason } : outcome),
      code: reply.status,
      pauseMs,
    };
  }
  if (windows.length === 0) return outcome;
  const { kind, pauseMs } = outcome;
  // A refusal that names only a reset has spent that window.
  const known = windows.flatMap(({ remaining = kind === "throttled" ? 0 : undefined, resetMs, ...rest }) =>
    remaining === undefined || resetMs === undefined ? [] : { ...rest, remaining, resetMs: pauseMs ?? resetMs },
  );
  return { ...outcome, allowances: known };
}

function throttling(reply: Reply, isSpent: boolean, own: Outcome<unknown>): Outcome<never> | undefined {
  const { status, text } = reply;
  // The service's reader has found the message, which is better than the start of the body.
  const reason = (): string => (own.kind === "answer" ? describeReply(reply) : own.reason);
  if (text.includes(OVER_LIMIT) && isOverLimit(parseBody(reply) ?? text.trim())) {
    return {
      kind: /daily|per day/i.test(text) ? "quota_spent" : "throttled",
      reason: own.kind === "throttled" ? reason() : describeReply(reply),
    };
  }
  const isThrottled = status === 429 || standsFor429(reply, isSpent);
  return isThrottled ? { kind: "throttled", reason: reason() } : undefined;
}

/** Looks only where a status stands: elsewhere the words may be data. */
function isOverLimit(body: unknown): boolean {
  if (typeof body !== "object" || body === null) return body === OVER_LIMIT;
  return STATUS_MEMBERS.some((name) => isOverLimit((body as Record<string, unknown>)[name]));
}

/** Some APIs throttle with 403 or 503 in place of 429. */
function standsFor429(reply: Reply, isSpent: boolean): boolean {
  if (reply.status !== 403 && reply.status !== 503) return false;
  return isSpent || header(reply, "retry-after") !== undefined || ABOUT_THE_RATE.test(reply.text.slice(0, 2000));
}

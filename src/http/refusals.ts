// Reads throttling and server faults, which mean the same for any API.

import type { Outcome } from "../flow/outcome.js";
import { describeReply, failureOf, header, parseBody, type Reply } from "./message.js";
import { allowances } from "./rate-headers.js";

const OVER_LIMIT = "OVER_QUERY_LIMIT";
const STATUS_MEMBERS = ["status", "code", "error", "error_code", "errorCode", "message"];
const ABOUT_THE_RATE = /rate.?limit|too many requests/i;

/** `read` judges the replies that are neither. */
export function readThrottling<Value>(reply: Reply, read: () => Outcome<Value>): Outcome<Value> {
  const windows = allowances(reply, Date.now());
  const spent = windows.filter(({ remaining }) => remaining === 0);
  let outcome = refusal(reply, spent.length > 0) ?? read();
  if (outcome.kind === "answer" && (reply.status >= 500 || reply.status === 408)) outcome = failureOf(reply);
  const binding = outcome.kind === "throttled" ? windows.filter(({ remaining }) => !remaining) : spent;
  if (binding.length > 0) outcome.pauseMs = Math.max(...binding.map(({ resetMs = 0 }) => resetMs));
  if (outcome.kind === "rejected" || outcome.kind === "fault") outcome.code = reply.status;
  return outcome;
}

function refusal(reply: Reply, spent: boolean): Outcome<never> | undefined {
  const { status, text } = reply;
  if (text.includes(OVER_LIMIT) && isOverLimit(parseBody(reply) ?? text.trim())) {
    return { kind: /daily|per day/i.test(text) ? "quota_spent" : "throttled", reason: describeReply(reply) };
  }
  return status === 429 || standsFor429(reply, spent) ? { kind: "throttled", reason: describeReply(reply) } : undefined;
}

/** Looks only where a status stands: elsewhere the words may be data. */
function isOverLimit(body: unknown): boolean {
  if (typeof body !== "object" || body === null) return body === OVER_LIMIT;
  return STATUS_MEMBERS.some((name) => isOverLimit((body as Record<string, unknown>)[name]));
}

/** Some APIs throttle with 403 or 503 in place of 429. */
function standsFor429(reply: Reply, spent: boolean): boolean {
  if (reply.status !== 403 && reply.status !== 503) return false;
  return spent || header(reply, "retry-after") !== undefined || ABOUT_THE_RATE.test(reply.text.slice(0, 2000));
}

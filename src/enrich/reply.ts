// What a reply means, from an API of which we know only HTTP, custom and the user's conditions.
import type { Outcome } from "../flow/outcome.js";
import { describe, failureOf, header, parseBody, type Reply } from "../http/message.js";
import { allowances } from "../http/rate-headers.js";
import { jsonValue, topLevelTexts } from "../table/json-text.js";
import { Document, type Expression } from "./expression.js";

/** As it is stored. Expressions are applied afterwards, so that other expressions can use it again. */
export interface Answer {
  code: number;
  /** JSON on one line, or nothing for an empty body. */
  raw: string;
}

export interface Signals {
  throttledWhen?: Expression;
  noMatchWhen?: Expression;
  /** A success whose body is not JSON counts too. */
  takesText: boolean;
}

const OVER_LIMIT = "OVER_QUERY_LIMIT";
const STATUS_MEMBERS = ["status", "code", "error", "error_code", "errorCode", "message"];
const ABOUT_THE_RATE = /rate.?limit|too many requests/i;
const ABOUT_THE_KEY =
  /(invalid|expired|revoked|missing|bad|wrong)[\w ]{0,12}(key|token|credential)|(key|token)[\w ]{0,12}(invalid|expired|revoked|missing)/i;

export function readReply(reply: Reply, signals: Signals): Outcome<Answer> {
  return readThrottling(reply, () => classify(reply, signals));
}

/** Throttling and a server's faults mean the same for any API. `read` judges the other replies. */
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
    return { kind: /daily|per day/i.test(text) ? "quota_spent" : "throttled", reason: describe(reply) };
  }
  return status === 429 || turnsAway(reply, spent) ? { kind: "throttled", reason: describe(reply) } : undefined;
}

function classify(reply: Reply, signals: Signals): Outcome<Answer> {
  const { status: code, text } = reply;
  const body = parseBody(reply);
  if (body !== undefined && !topLevelTexts(text)) {
    return { kind: "rejected", reason: "the reply's JSON is nested deeper than the limit of 256" };
  }
  const holds = (condition?: Expression): boolean => body !== undefined && !!condition?.holds(new Document(text));
  if (holds(signals.throttledWhen)) return { kind: "throttled", reason: describe(reply) };
  const raw = body !== undefined ? jsonValue(text).text : text.trim() && JSON.stringify(text);
  const readable = body !== undefined || raw === "" || signals.takesText;
  if (code === 404 || (code < 300 && readable)) return { kind: "answer", answer: { code, raw } };
  if (code === 403 && !ABOUT_THE_KEY.test(text.slice(0, 2000))) return { kind: "rejected", reason: describe(reply) };
  const failure = failureOf(reply);
  return failure.kind === "rejected" && holds(signals.noMatchWhen)
    ? { kind: "answer", answer: { code, raw } }
    : failure;
}

/** Only where a status stands: elsewhere the words may be data. */
function isOverLimit(body: unknown): boolean {
  if (typeof body !== "object" || body === null) return body === OVER_LIMIT;
  return STATUS_MEMBERS.some((name) => isOverLimit((body as Record<string, unknown>)[name]));
}

/** Some APIs throttle with these statuses in place of 429. */
function turnsAway(reply: Reply, spent: boolean): boolean {
  if (reply.status !== 403 && reply.status !== 503) return false;
  return spent || header(reply, "retry-after") !== undefined || ABOUT_THE_RATE.test(reply.text.slice(0, 2000));
}

// What an unknown API's reply means, by HTTP, common conventions and the user's conditions.

import type { Outcome } from "../flow/outcome.js";
import { describeReply, failureOf, parseBody, type Reply } from "../http/message.js";
import { jsonValue, topLevelTexts } from "../table/json-text.js";
import { type Expression, JsonDocument } from "../task/expression.js";
import { describeLimit } from "../util/limits.js";

/** A reply as it is stored. Expressions are applied afterwards, so that a later run can select other values. */
export interface StoredReply {
  code: number;
  /** JSON on one line, or nothing for an empty body. */
  raw: string;
}

export interface ReplyConditions {
  throttledWhen?: Expression;
  noMatchWhen?: Expression;
  /** A success whose body is not JSON counts too. */
  takesText: boolean;
}

export function readReply(reply: Reply, conditions: ReplyConditions): Outcome<StoredReply> {
  const { status: code, text } = reply;
  if (reply.foreignPage) return failureOf(reply);
  const body = parseBody(reply);
  if (body !== undefined && !topLevelTexts(text)) {
    return { kind: "rejected", reason: `the reply's JSON is nested deeper than ${describeLimit("jsonDepth")}` };
  }
  const holds = (condition?: Expression): boolean => body !== undefined && !!condition?.holds(new JsonDocument(text));
  if (holds(conditions.throttledWhen)) return { kind: "throttled", reason: describeReply(reply) };
  const raw = body !== undefined ? jsonValue(text).text : text.trim() && JSON.stringify(text);
  const readable = body !== undefined || raw === "" || conditions.takesText;
  if (code === 404 || (code < 300 && readable)) return { kind: "answer", answer: { code, raw } };
  const failure = failureOf(reply);
  // The user's condition also settles what a bare 403 is about.
  const isTheRows = failure.kind === "rejected" || (code === 403 && failure.doubt === "pace");
  return isTheRows && holds(conditions.noMatchWhen) ? { kind: "answer", answer: { code, raw } } : failure;
}

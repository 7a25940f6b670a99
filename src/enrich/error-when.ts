// `--error-when`: a reply that says in its body that the request failed.

import type { Outcome } from "../flow/outcome.js";
import { describeReply, parseBody, type Reply } from "../http/message.js";
import { textOf } from "../table/row.js";
import { Expression, JsonDocument } from "../task/expression.js";
import type { Log } from "../util/log.js";
import type { StoredReply } from "./reply.js";

export interface ErrorRule {
  /** Makes an error of an answer, or gives a rejection its reason. Throttling, faults and refused keys stay as they are. */
  review: (outcome: Outcome<StoredReply>, reply: Reply) => Outcome<StoredReply>;
  /** Whether a stored reply is still an answer. A run without the condition may have stored an error as one. */
  accepts?: (stored: StoredReply) => boolean;
}

const MAX_REASON_CHARACTERS = 300;

export function errorRule(text: string | undefined, noMatchWhen: Expression | undefined, log: Log): ErrorRule {
  if (text === undefined) return { review: (outcome) => outcome };
  let hasWarned = false;
  const errorWhen = new Expression(text, "--error-when", (message) => {
    if (!hasWarned) log.warn(`--error-when does not fit a reply, so an error may pass as ok: ${message}`);
    hasWarned = true;
  });
  const reasonIn = ({ code, raw }: StoredReply): string | undefined => {
    const document = raw === "" ? undefined : new JsonDocument(raw);
    if (!document || !errorWhen.holds(document) || noMatchWhen?.holds(document)) return undefined;
    const value = errorWhen.value(document);
    // A bare `true` explains nothing, so the reply stands in for it.
    const words = value === true ? "" : textOf(value).replace(/[\s\p{Cc}]+/gu, " ");
    return words.trim().slice(0, MAX_REASON_CHARACTERS) || describeReply({ status: code, headers: {}, text: raw });
  };
  return {
    accepts: (stored) => reasonIn(stored) === undefined,
    review(outcome, reply) {
      const code = reply.status;
      if (outcome.kind === "answer") {
        const reason = reasonIn(outcome.answer);
        // The error is provisional, since the next run may have another expression, or find the service mended.
        return reason ? { kind: "rejected", reason, code, provisional: true } : outcome;
      }
      if (outcome.kind !== "rejected" || code < 400 || parseBody(reply) === undefined) return outcome;
      return { ...outcome, reason: reasonIn({ code, raw: reply.text }) ?? outcome.reason };
    },
  };
}

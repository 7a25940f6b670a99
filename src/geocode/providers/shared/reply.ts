// What JSON replies have in common: a list of matches, best first, or else a complaint.
import type { Outcome } from "../../../flow/outcome.js";
import { describeReply, failureOf, parseBody, type Reply } from "../../../http/message.js";
import { NO_MATCH, type PlaceOutcome } from "../../provider.js";
import { View } from "./view.js";

/** Undefined where the body is not of the shape that it knows. */
export type BodyReader = (body: View) => PlaceOutcome | undefined;

/** A provider's own reading of a reply without an answer. Undefined leaves it to the common rules. */
export type Trouble<Answer> = (reply: Reply, body: View) => Outcome<Answer> | undefined;

/** Where providers put their reasons, the most telling first. */
const COMPLAINTS = [
  "error.message",
  "error_description",
  "errorText",
  "detailedError.message",
  "geocoding.errors.0",
  "results.error.message",
  "errors.0",
  "detail.0",
  "cause",
  "message",
  "error",
  "error.code",
];

export function complaintOf(body: View): string | undefined {
  return body.text(...COMPLAINTS);
}

/** An empty list beside a complaint is no answer. */
export function firstOf(path: string, toPlace: (match: View) => PlaceOutcome): BodyReader {
  return (body) => {
    const matches = body.at(path).items;
    if (matches?.[0]) return toPlace(matches[0]);
    return matches && complaintOf(body) === undefined ? NO_MATCH : undefined;
  };
}

export function reader<Answer>(
  readBody: (body: View) => Outcome<Answer> | undefined,
  trouble?: Trouble<Answer>,
): (reply: Reply) => Outcome<Answer> {
  return (reply) => {
    const body = new View(parseBody(reply));
    const outcome = reply.status === 200 ? readBody(body) : undefined;
    return outcome ?? trouble?.(reply, body) ?? refusal(reply, complaintOf(body));
  };
}

/** 403 and 429 also stand for a spent quota, which only the words tell. */
export function refusal(reply: Reply, complaint = ""): Outcome<never> {
  const spent =
    (reply.status === 403 || reply.status === 429) &&
    /daily|\bday\b|month|credits|quota/i.test(complaint) &&
    !/second|minute|invalid/i.test(complaint);
  return spent ? { kind: "quota_spent", reason: describeReply(reply, complaint) } : failureOf(reply, complaint);
}

/** For providers that put the true status in the body. */
export function withStatus(reply: Reply, code: string | undefined): Reply {
  return reply.status === 200 && /^[45]\d\d$/.test(code ?? "") ? { ...reply, status: Number(code) } : reply;
}

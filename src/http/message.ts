// Requests and replies as plain data, and what a reply means when only HTTP is known of it.
import type { Outcome } from "../flow/outcome.js";

export interface Request {
  url: string;
  method?: string;
  /** Names in lower case. */
  headers?: Record<string, string>;
  body?: string;
  /** Takes over each attempt, and may send the request with another token in its place. */
  sendWith?: <Answer>(exchange: (request: Request) => Promise<Outcome<Answer>>) => Promise<Outcome<Answer>>;
}

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
  /** The host, if a redirect led to a page of another one, such as a network's log-in page. */
  foreignPage?: string;
}

const ABOUT_THE_KEY =
  /(invalid|expired|revoked|missing|bad|wrong)[\w ]{0,12}(key|token|credential)|(key|token)[\w ]{0,40}(invalid|expired|revoked|missing)/i;
const ABOUT_THE_QUOTA = /(daily|monthly)[\w ]{0,20}(quota|limit|allowance)|(out of|no|insufficient) credits/i;
const NOT_FOLLOWED = "a redirect was not followed: it would take a secret to another host, loops, or is not to http(s)";

export function header({ headers }: Reply, name: string): string | undefined {
  const value = headers[name];
  return (Array.isArray(value) ? value[0] : value)?.trim();
}

/** Goes by the body first, since some APIs label their JSON as HTML. */
export function isHtml(reply: Reply): boolean {
  if (/^\s*<(!doctype html|html|head|body|h1|title)\b/i.test(reply.text.slice(0, 200))) return true;
  return /html/i.test(header(reply, "content-type") ?? "") && reply.text !== "" && parseBody(reply) === undefined;
}

/** Whether something on the way to the service may have replied in its place. */
export function isFromGateway(reply: Reply): boolean {
  const { status, foreignPage, text } = reply;
  if (status === 404 && text.trim() !== "" && parseBody(reply) === undefined) return true;
  return foreignPage !== undefined || (status >= 300 && (header(reply, "location") !== undefined || isHtml(reply)));
}

/** Whether the status says that the server has no such call. Some say so of a POST with 405. */
export function isNotFound(status: number | undefined): boolean {
  return status === 404 || status === 405;
}

/** The body as JSON, or undefined if it is not. */
export function parseBody({ text }: Reply): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The status and the server's message, which is `detail` or else the start of the body. */
export function describeReply({ status, text }: Reply, detail?: string): string {
  const words = (detail || text.slice(0, 2000).replace(/<[^>]*>/g, " ")).replace(/[\s\p{Cc}]+/gu, " ").trim();
  return `HTTP ${status}${words && `: ${words.slice(0, 300)}`}`;
}

/** Rate limiters refuse with a bare 403 or 503 too. */
function doubtOf({ status, text }: Reply): "row" | "pace" {
  return status === 503 || (status === 403 && !ABOUT_THE_KEY.test(text.slice(0, 2000))) ? "pace" : "row";
}

/** What to do about a reply that holds no answer. */
export function failureOf(reply: Reply, detail?: string): Outcome<never> {
  const { status, foreignPage } = reply;
  if (foreignPage) return { kind: "fault", reason: `redirected to a page at ${foreignPage} (${describeReply(reply)})` };
  const redirects = status >= 300 && status < 400 && header(reply, "location");
  const reason = describeReply(reply, redirects ? NOT_FOLLOWED : detail);
  if (status === 429) return { kind: "throttled", reason };
  const doubt = doubtOf(reply);
  const isSpent = status === 402 || (status === 403 && ABOUT_THE_QUOTA.test(reason) && !/invalid/i.test(reason));
  if (isSpent) return { kind: "quota_spent", reason, doubt: "row" };
  if (status === 401 || status === 403) return { kind: "key_refused", reason, doubt };
  if (status === 503) return { kind: "fault", reason, scope: "unavailable", doubt };
  if (status === 407) return { kind: "fault", reason, scope: "unreachable" };
  if (status === 502 || status === 504) return { kind: "fault", reason, scope: "unavailable" };
  if (status >= 500 || status === 408) return { kind: "fault", reason };
  if (status >= 300) return { kind: "rejected", reason };
  return { kind: "fault", reason: `unreadable reply (${reason})` };
}

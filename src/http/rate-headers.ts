// Reads `Retry-After` and rate-limit headers. Values that do not parse are ignored.
import type { Allowance } from "../flow/outcome.js";
import { header, type Reply } from "./message.js";

const SECONDS = /^\d+(\.\d+)?$/;
/** A fraction of a second, or a Unix time in ms that is no whole second. */
const FINER_THAN_SECONDS = /\.\d*[1-9]|^\d{10}(?!000)\d{3}$/;
const HTTP_DATE = /^[A-Z][a-z]{2,8},? .*\d\d:\d\d:\d\d/;

const LIMIT_HEADERS = { ratelimit: "RateLimit", "x-ratelimit": "X-RateLimit", "x-rate-limit": "X-Rate-Limit" };
/** From 2001 to 2286. Numbers in this span are dates, as are a thousand times larger ones, in ms. */
const EPOCH_SECONDS = { least: 1e9, most: 1e10 };
/** The `Date` header has whole seconds, so it is the better clock only when ours is further off than this. */
const CLOCK_SLACK_MS = 2000;

/** `now` is in ms since 1970. */
export function retryAfterMs(reply: Reply, now: number): number | undefined {
  const value = header(reply, "retry-after");
  if (value === undefined) return undefined;
  if (!HTTP_DATE.test(value)) return msUntil(value, reply, now);
  // Against the server's own clock, in case ours is off.
  const wait =
    Date.parse(value.endsWith("GMT") ? value : `${value} GMT`) - (Date.parse(header(reply, "date") ?? "") || now);
  return wait > 0 ? wait : undefined;
}

type StatedAllowance = Partial<Allowance> & Pick<Allowance, "header">;

/** What a reply's rate-limit headers say of each of the server's windows. */
export function allowances(reply: Reply, now: number): StatedAllowance[] {
  const found: StatedAllowance[] = [];
  if (!Object.keys(reply.headers).some((name) => name.includes("rate"))) return found;
  const note = (name: string, limit?: string, remaining?: string, reset?: string): void => {
    if (reset === undefined && remaining === undefined) return;
    found.push({
      header: name,
      // Early drafts of the IETF field list policies after the limit: `100, 100;w=60`.
      limit: Number.parseInt(limit ?? "", 10) || undefined,
      remaining: SECONDS.test(remaining ?? "") ? Number(remaining) : undefined,
      resetMs: reset === undefined ? undefined : msUntil(reset, reply, now),
      ...(FINER_THAN_SECONDS.test(reset ?? "") && { isExact: true }),
    });
  };
  for (const [prefix, name] of Object.entries(LIMIT_HEADERS)) {
    const part = (suffix: string): string | undefined => header(reply, `${prefix}-${suffix}`);
    const after = part("reset-after");
    note(`${name}-Reset${after ? "-After" : ""}`, part("limit"), part("remaining"), after ?? part("reset"));
  }
  // Drafts of the IETF field: `limit=9, remaining=0, reset=5`, and later `"burst";r=0;t=5, "day";r=70;t=900`.
  const field = [reply.headers.ratelimit ?? []].flat().join(",");
  for (const policy of field.includes("remaining=") ? [field] : field.split(",")) {
    const value = (names: string): string | undefined => new RegExp(`\\b(?:${names})=([\\d.]+)`).exec(policy)?.[1];
    note("RateLimit", value("limit") ?? quotaOf(policy, reply), value("r|remaining"), value("t|reset"));
  }
  return found;
}

/** The later drafts give a policy's limit apart: `RateLimit-Policy: "burst";q=100;w=1`. */
function quotaOf(policy: string, reply: Reply): string | undefined {
  const nameOf = (text: string): string | undefined => text.split(";")[0]?.trim();
  const policies = [reply.headers["ratelimit-policy"] ?? []].flat().join(",").split(",");
  return /\bq=(\d+)/.exec(policies.find((one) => nameOf(one) === nameOf(policy)) ?? "")?.[1];
}

/** Reads a number of seconds, a Unix time in seconds or ms, or a date. */
function msUntil(value: string, reply: Reply, now: number): number | undefined {
  const number = SECONDS.test(value) ? Number(value) : undefined;
  const unit = [1, 1000].find(
    (unit) => Number(number) >= unit * EPOCH_SECONDS.least && Number(number) < unit * EPOCH_SECONDS.most,
  );
  if (number !== undefined && !unit) return number * 1000;
  const date = /^\d{4}-\d\d-\d\dT/.test(value) || HTTP_DATE.test(value) ? Date.parse(value) : Number.NaN;
  const at = unit ? (Number(number) * 1000) / unit : date;
  const theirs = Date.parse(header(reply, "date") ?? "");
  const wait = at - (Math.abs(theirs - now) > CLOCK_SLACK_MS ? theirs : now);
  return wait > 0 ? wait : undefined;
}

// Reads `Retry-After` and rate-limit headers. Values that do not parse are ignored.
import { header, type Reply } from "./message.js";

const SECONDS = /^\d+(\.\d+)?$/;
const HTTP_DATE = /^[A-Z][a-z]{2,8},? .*\d\d:\d\d:\d\d/;

/** `now` is in ms since 1970. */
export function retryAfterMs(reply: Reply, now: number): number | undefined {
  const value = header(reply, "retry-after");
  if (value === undefined) return undefined;
  if (SECONDS.test(value)) return Number(value) * 1000;
  if (!HTTP_DATE.test(value)) return undefined;
  // Against the server's own clock, in case ours is off.
  const wait =
    Date.parse(value.endsWith("GMT") ? value : `${value} GMT`) - (Date.parse(header(reply, "date") ?? "") || now);
  return wait > 0 ? wait : undefined;
}

const LIMIT_HEADERS = ["ratelimit", "x-ratelimit", "x-rate-limit"];
/** Larger numbers of seconds are dates, and a thousand times larger ones are dates in ms. */
const EPOCH_SECONDS = 1e9;
/** The `Date` header has whole seconds, so it is the better clock only when ours is further off than this. */
const CLOCK_SLACK_MS = 2000;

export interface Allowance {
  /** Undefined where the server names only the reset. */
  remaining?: number;
  resetMs?: number;
}

/** What a reply's rate-limit headers say of each of the server's windows. */
export function allowances(reply: Reply, now: number): Allowance[] {
  const found: Allowance[] = [];
  const note = (remaining: string | undefined, reset: string | undefined): void => {
    if (remaining === undefined && reset === undefined) return;
    const left = SECONDS.test(remaining ?? "") ? Number(remaining) : undefined;
    found.push({ remaining: left, resetMs: reset === undefined ? undefined : resetMs(reset, reply, now) });
  };
  for (const name of LIMIT_HEADERS) {
    note(header(reply, `${name}-remaining`), header(reply, `${name}-reset-after`) ?? header(reply, `${name}-reset`));
  }
  // Drafts of the IETF field: `limit=9, remaining=0, reset=5`, and later `"burst";r=0;t=5, "day";r=70;t=900`.
  const field = [reply.headers.ratelimit ?? []].flat().join(",");
  for (const policy of field.includes("remaining=") ? [field] : field.split(",")) {
    note(/\b(?:r|remaining)=(\d+)/.exec(policy)?.[1], /\b(?:t|reset)=([\d.]+)/.exec(policy)?.[1]);
  }
  return found;
}

function resetMs(value: string, reply: Reply, now: number): number | undefined {
  const number = SECONDS.test(value) ? Number(value) : undefined;
  if (number !== undefined && number < EPOCH_SECONDS) return number * 1000;
  const date = /^\d{4}-\d\d-\d\dT/.test(value) || HTTP_DATE.test(value) ? Date.parse(value) : Number.NaN;
  const at = number === undefined ? date : number < EPOCH_SECONDS * 1000 ? number * 1000 : number;
  const theirs = Date.parse(header(reply, "date") ?? "");
  const wait = at - (Math.abs(theirs - now) > CLOCK_SLACK_MS ? theirs : now);
  return wait > 0 ? wait : undefined;
}

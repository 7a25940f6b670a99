// How long a server asks us to keep silent. Strict: nonsense falls back to ordinary pacing.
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

// Errors that show a mistake in the user's code, which trying again would only repeat.

import { readFileSync } from "node:fs";
import { isCredentialHeader, replaceCredentials } from "../http/credentials.js";
import { userFrameOf } from "./module.js";

const MISTAKES = [TypeError, ReferenceError, RangeError];
/** What `fetch` and its body throw, as a TypeError, when the network fails. */
const NETWORK_FAILURE = /^(fetch failed|terminated|failed to fetch|network)/i;
const MAX_LINE_LENGTH = 160;

/** A SyntaxError is not among them: at run time it comes from `JSON.parse`, and the next reply may be whole. */
export function isMistake(error: unknown): error is Error {
  if (!MISTAKES.some((kind) => error instanceof kind)) return false;
  const { cause, message } = error as Error;
  return cause === undefined && !NETWORK_FAILURE.test(message);
}

/** A key may be written in the code: under a name that says so, or as a long word of letters and digits. */
function withoutKeys(code: string): string {
  const mask = "[redacted]";
  return replaceCredentials(code, () => mask)
    .replace(/([\w-]+)(["']?\s*[:=]\s*["'`])[^"'`]+/g, (all, name, between) =>
      isCredentialHeader(name) ? name + between + mask : all,
    )
    .replace(/[\w-]{16,}/g, (word) => (/\d/.test(word) ? mask : word));
}

/** The line that threw, to go below a message; nothing if it cannot be read. */
export function quoteLine(error: Error): string {
  const frame = userFrameOf(error);
  if (!frame) return "";
  try {
    const text = readFileSync(frame.file, "utf8").split("\n")[frame.line - 1]?.trim();
    return text ? `\n  ${frame.line} | ${withoutKeys(text).slice(0, MAX_LINE_LENGTH)}` : "";
  } catch {
    return "";
  }
}

/** A hint for a function that failed and never mentions `values`, as one that was written for a single row. */
export function oneRowHint(fn: (context: never) => unknown): string {
  if (/\bvalues\b/.test(String(fn))) return "";
  return "\nThe function does not get one row, but a chunk of rows in `values`. Write: export default ({ values }) => values.map((row) => ...)";
}

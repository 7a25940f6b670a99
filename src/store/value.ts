// An outcome as stored text: a line of JSON, and then any raw reply unescaped, since escaping it is slow.
import { crc32 } from "node:zlib";
import type { FinalOutcome } from "../flow/outcome.js";

export function encodeOutcome(outcome: FinalOutcome<unknown>): string {
  const answer = outcome.kind === "answer" ? (outcome.answer as { raw?: unknown } | undefined) : undefined;
  const raw = answer?.raw;
  // SQLite would end the text at a NUL.
  if (typeof raw !== "string" || raw.includes("\0")) return JSON.stringify(outcome);
  return `${JSON.stringify({ ...outcome, answer: { ...answer, raw: undefined } })}\n${raw}`;
}

export function decodeOutcome<Answer>(value: string): FinalOutcome<Answer> {
  const lineEnd = value.indexOf("\n");
  if (lineEnd < 0) return JSON.parse(value);
  const outcome = JSON.parse(value.slice(0, lineEnd));
  outcome.answer.raw = value.slice(lineEnd + 1);
  return outcome;
}

/** A database does not notice a changed byte within a value, and a wrong answer is worse than none. */
export function checksum(key: string, value: string | Buffer): number {
  return crc32(value, crc32(key));
}

/** A lifetime that can be added to a date and stored as an integer. */
export function wholeMs(ttlMs: number): number {
  return Math.round(Math.min(ttlMs, Number.MAX_SAFE_INTEGER / 2));
}

// A verdict as stored text: one line of JSON and, after it, any raw reply as it came. Escaping that would cost more than storing it.
import type { Verdict } from "../flow/outcome.js";

export function encodeVerdict(verdict: Verdict<unknown>): string {
  const answer = verdict.kind === "answer" ? (verdict.answer as { raw?: unknown } | undefined) : undefined;
  const raw = answer?.raw;
  // SQLite would end the text at a NUL.
  if (typeof raw !== "string" || raw.includes("\0")) return JSON.stringify(verdict);
  return `${JSON.stringify({ kind: "answer", answer: { ...answer, raw: undefined } })}\n${raw}`;
}

export function decodeVerdict<Answer>(value: string): Verdict<Answer> {
  const lineEnd = value.indexOf("\n");
  if (lineEnd < 0) return JSON.parse(value);
  const verdict = JSON.parse(value.slice(0, lineEnd));
  verdict.answer.raw = value.slice(lineEnd + 1);
  return verdict;
}

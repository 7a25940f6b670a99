// Stored answers are read again from their raw replies, so that today's corrections and fields apply to them at no cost.

import type { FinalOutcome } from "../flow/outcome.js";
import { parseBody } from "../http/message.js";
import type { Answer } from "./fields.js";
import type { Batch, Endpoint } from "./provider.js";
import { JsonView } from "./providers/shared/json-view.js";

const replyOf = (text: string) => ({ status: 200, headers: {}, text });
const viewOf = (raw: string): JsonView => new JsonView(parseBody(replyOf(raw)));

/** A key does not tell whether its reply is a single one or a batch's item. One that is neither keeps its place. */
export function reread<Query>(
  endpoint: Endpoint<Query>,
  stored: FinalOutcome<Answer>,
  query: Query,
): FinalOutcome<Answer> {
  // A provisional answer is this run's own.
  const raw = stored.kind === "answer" && !stored.provisional ? stored.answer.raw : undefined;
  if (raw === undefined) return stored;
  const asItem = endpoint.batch?.readItem?.(viewOf(raw));
  const outcome = asItem?.kind === "answer" ? asItem : endpoint.read(replyOf(raw), query);
  return outcome.kind === "answer" ? { kind: "answer", answer: { place: outcome.answer, raw } } : stored;
}

export function isTie(batch: Pick<Batch<never>, "isTie"> | undefined, { place, raw }: Answer): boolean {
  return !place && raw !== undefined && batch?.isTie?.(viewOf(raw)) === true;
}

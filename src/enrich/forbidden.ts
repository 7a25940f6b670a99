// A 403 may be about the key or about one row. It is about the key if the API lets no other request in.

import type { Ask } from "../flow/outcome.js";
import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";

const MAX_HELD_REFUSALS = 20;

/** Holds the first 403s back until that is known, so that a bad key leaves no error rows in the journal. */
export function classifyForbidden<Query, Answer>(
  ask: Ask<Query, Answer>,
  name: string,
  { usage, stop, signal, ledger }: Context,
): Ask<Query, Answer> {
  let admitted = false;
  let open = 0;
  const held: { reason: string; release: () => void }[] = [];
  const releaseAll = (): void => {
    for (const { release } of held.splice(0)) release();
  };
  signal.addEventListener("abort", releaseAll);
  const review = (): void => {
    // A cached answer shows that this key was good.
    admitted ||= usage.cache_hits > 0 && !ledger.isResuming;
    // So does a journalled one, unless the key has changed since. A few refusals then count as faults, to be asked again.
    const isUndecided = ledger.isResuming && open === 0 && held.length < MAX_HELD_REFUSALS;
    if (admitted || signal.aborted || isUndecided) releaseAll();
    else if (held[0] && (open === 0 || held.length >= MAX_HELD_REFUSALS)) {
      stop(new GeosluiceError(`${name} refused the key or the client: ${held[0].reason}`, "key_refused"));
    }
  };
  return async (query, history) => {
    if (admitted) return ask(query, history);
    open++;
    const result = await ask(query, history).finally(() => open--);
    const { outcome } = result;
    const forbidden = outcome.kind === "rejected" && outcome.code === 403;
    admitted ||= !forbidden && outcome.kind !== "fault";
    const judged = forbidden && new Promise<void>((release) => held.push({ reason: outcome.reason, release }));
    review();
    await judged;
    if (!forbidden || admitted) return result;
    signal.throwIfAborted();
    return { ...result, outcome: { ...outcome, kind: "fault" } };
  };
}

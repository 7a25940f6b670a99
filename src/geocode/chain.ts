// Asks providers in turn until one answers well enough, and keeps the best answer. One provider is a chain too.

import type { Context } from "../task/context.js";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { addEffort } from "../flow/batches.js";
import { NO_EFFORT, type Result, type SourceCounts } from "../flow/outcome.js";
import type { Answer, Located } from "./fields.js";
import { type Geocoder, Unavailable } from "./geocoder.js";
import { PRECISIONS, type Precision } from "./place.js";

export function chain<Query>(
  geocoders: Geocoder<Query>[],
  show: (query: Query) => string,
  minPrecision: Precision = "unknown",
  { usage, ledger, log }: Context,
): (query: Query) => Promise<Located> {
  const links = geocoders.map((geocoder) => {
    const counts: SourceCounts = { ok: 0, imprecise: 0, no_match: 0, error: 0, lookups: 0, cache_hits: 0 };
    return { ...geocoder, counts };
  });
  if (links.length > 1) usage.providers = Object.fromEntries(links.map(({ name, counts }) => [name, counts]));

  const judge = ({ verdict, effort }: Result<Answer>, provider: string, query: string): Located & Judged => {
    if (verdict.kind !== "answer") return { status: "error", error: verdict.reason, query, provider, effort };
    const { answer } = verdict;
    const status = !answer.place ? "no_match" : rank(answer) <= PRECISIONS.indexOf(minPrecision) ? "ok" : "imprecise";
    return { status, query, provider, effort, answer };
  };

  return async (query) => {
    let best: Located | undefined;
    let missed: Unavailable | undefined;
    let effort = NO_EFFORT;
    for (const { name, ask, counts } of links) {
      let result: Result<Answer>;
      try {
        result = await ask(query);
      } catch (error) {
        if (!(error instanceof Unavailable) || links.length === 1) throw error;
        if (!counts.stopped) log.warn(`${error.message}; going on without ${name}`);
        counts.stopped = error.message;
        missed = error;
        continue;
      }
      const found = judge(result, name, show(query));
      counts[found.status]++;
      counts.lookups += Number(found.effort.attempts > 0);
      counts.cache_hits += Number(found.effort.cached);
      effort = best ? addEffort(effort, found.effort) : found.effort;
      // Of equal places the first counts; without any, the last word does.
      if (!best?.answer?.place || rank(found.answer) < rank(best.answer)) best = found;
      if (found.status === "ok") break;
    }
    if (!best) throw missed;
    if (missed && best.status !== "ok") {
      ledger.shortfall ??= new GeosluiceError(
        `some rows are not ok and missed a provider: ${missed.message}`,
        EXIT.later,
      );
    }
    best.effort = effort;
    return best;
  };
}

interface Judged {
  status: "ok" | "imprecise" | "no_match" | "error";
}

/** The lower, the finer. */
function rank(answer: Answer | undefined): number {
  return answer?.place ? PRECISIONS.indexOf(answer.place.precision) : PRECISIONS.length;
}

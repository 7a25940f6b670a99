// Asks providers in turn until one answers well enough, and keeps the best answer. One provider is a chain too.

import { addStats } from "../flow/batches.js";
import { type CallResult, NO_STATS, type SourceCounts } from "../flow/outcome.js";

import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { PRECISIONS, type Precision } from "../util/geo.js";
import type { Answer, GeocodeResult } from "./fields.js";
import { type Geocoder, ProviderUnavailableError } from "./geocoder.js";

export function chain<Query>(
  geocoders: Geocoder<Query>[],
  show: (query: Query) => string,
  minPrecision: Precision = "unknown",
  { usage, ledger, log }: Context,
): (query: Query) => Promise<GeocodeResult> {
  const links = geocoders.map((geocoder) => {
    const counts: SourceCounts = { ok: 0, imprecise: 0, no_match: 0, error: 0, lookups: 0, cache_hits: 0 };
    return { ...geocoder, counts };
  });
  if (links.length > 1) usage.providers = Object.fromEntries(links.map(({ name, counts }) => [name, counts]));

  const toResult = (
    { outcome, stats }: CallResult<Answer>,
    provider: string,
    query: string,
  ): GeocodeResult & Judged => {
    if (outcome.kind !== "answer") return { status: "error", error: outcome.reason, query, provider, stats };
    const { answer, provisional } = outcome;
    const status = !answer.place ? "no_match" : rank(answer) <= PRECISIONS.indexOf(minPrecision) ? "ok" : "imprecise";
    return { status, query, provider, stats, answer, precision: answer.place?.precision, provisional };
  };

  /** The links to ask. If one has a stored ok answer, nothing is paid for on the way to it. */
  const linksFor = async (query: Query): Promise<typeof links> => {
    const stored = await Promise.all(links.map(({ peek }) => peek?.(query)));
    const okAt = stored.findIndex(
      (outcome) => outcome && toResult({ outcome, stats: NO_STATS }, "", "").status === "ok",
    );
    return links.filter(({ peek }, index) => index >= okAt || !peek || stored[index]);
  };
  const canSkip = links.filter(({ peek }) => peek).length > 1;

  return async (query) => {
    let best: GeocodeResult | undefined;
    let missed: ProviderUnavailableError | undefined;
    let stats = NO_STATS;
    for (const { name, ask, counts } of canSkip ? await linksFor(query) : links) {
      let result: CallResult<Answer>;
      try {
        result = await ask(query);
      } catch (error) {
        if (!(error instanceof ProviderUnavailableError) || links.length === 1) throw error;
        if (!counts.stopped) log.warn(`${error.message}; going on without ${name}`);
        counts.stopped = error.message;
        missed = error;
        continue;
      }
      const found = toResult(result, name, show(query));
      counts[found.status]++;
      counts.lookups += Number(found.stats.attempts > 0);
      counts.cache_hits += Number(found.stats.cached);
      stats = best ? addStats(stats, found.stats) : found.stats;
      // The most precise answer wins, and the first among equals. If none matches, the last provider's status counts.
      if (!best?.answer?.place || rank(found.answer) < rank(best.answer)) best = found;
      if (found.status === "ok") break;
    }
    if (!best) throw missed;
    if (missed && best.status !== "ok") {
      ledger.shortfall ??= new GeosluiceError(
        `some rows are not ok and missed a provider: ${missed.message}`,
        missed.kind,
      );
    }
    best.stats = stats;
    return best;
  };
}

interface Judged {
  status: "ok" | "imprecise" | "no_match" | "error";
}

/** A lower rank is more precise. */
function rank(answer: Answer | undefined): number {
  return answer?.place ? PRECISIONS.indexOf(answer.place.precision) : PRECISIONS.length;
}

// Asks providers in turn until one answers well enough, and keeps the best answer. One provider is a chain too.

import { addStats } from "../flow/batches.js";
import { type CallResult, NO_STATS, type SourceCounts } from "../flow/outcome.js";

import type { Context } from "../task/context.js";
import { GeosluiceError } from "../util/errors.js";
import { count } from "../util/numbers.js";
import type { Direction } from "./direction.js";
import type { Answer, GeocodeResult } from "./fields.js";
import { type Geocoder, ProviderUnavailableError } from "./geocoder.js";
import type { Criterion, QualityJudge } from "./quality.js";

export interface Chain<Query> {
  find: (query: Query) => Promise<GeocodeResult>;
  /** Says why rows are imprecise, since their usual columns show only the precision. */
  explain: () => void;
}

export function chain<Query>(
  geocoders: Geocoder<Query>[],
  { show, countryOf, originOf }: Direction<Query>,
  judge: QualityJudge,
  { usage, ledger, log }: Context,
): Chain<Query> {
  const links = geocoders.map((geocoder) => {
    const counts: SourceCounts = { ok: 0, imprecise: 0, no_match: 0, error: 0, lookups: 0, cache_hits: 0 };
    return { ...geocoder, counts };
  });
  if (links.length > 1) usage.providers = Object.fromEntries(links.map(({ name, counts }) => [name, counts]));

  const toResult = ({ outcome, stats }: CallResult<Answer>, provider: string, asked: Query): JudgedResult => {
    const query = show(asked);
    if (outcome.kind !== "answer") return { status: "error", error: outcome.reason, query, provider, stats };
    const { answer, provisional } = outcome;
    const { place } = answer;
    const missed = place && judge.missedBy(place, countryOf?.(asked));
    const status = !place ? "no_match" : missed ? "imprecise" : "ok";
    const origin = originOf?.(asked);
    return { status, query, origin, provider, stats, answer, precision: place?.precision, provisional, missed };
  };

  /** The first among equals stays. If none matches, the last provider's status counts. */
  const replaces = (found: GeocodeResult, best: GeocodeResult | undefined, query: Query): boolean => {
    const [place, bestPlace] = [found.answer?.place, best?.answer?.place];
    return !bestPlace || (place !== undefined && judge.compare(place, bestPlace, countryOf?.(query)) < 0);
  };

  /** The links to ask. If one has a stored ok answer, nothing is paid for on the way to it. */
  const linksFor = async (query: Query): Promise<typeof links> => {
    const stored = await Promise.all(links.map(({ peek }) => peek?.(query)));
    const okAt = stored.findIndex(
      (outcome) => outcome && toResult({ outcome, stats: NO_STATS }, "", query).status === "ok",
    );
    return links.filter(({ peek }, index) => index >= okAt || !peek || stored[index]);
  };
  const canSkip = links.filter(({ peek }) => peek).length > 1;

  const imprecise = new Map<Criterion, number>();

  const find = async (query: Query): Promise<GeocodeResult> => {
    let best: JudgedResult | undefined;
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
      const found = toResult(result, name, query);
      counts[found.status]++;
      counts.lookups += Number(found.stats.attempts > 0);
      counts.cache_hits += Number(found.stats.cached);
      stats = best ? addStats(stats, found.stats) : found.stats;
      if (replaces(found, best, query)) best = found;
      if (found.status === "ok") break;
    }
    if (!best) throw missed;
    if (missed && best.status !== "ok") {
      ledger.shortfall ??= new GeosluiceError(
        `some rows are not ok and missed a provider: ${missed.message}`,
        missed.kind,
      );
    }
    if (best.missed) imprecise.set(best.missed, (imprecise.get(best.missed) ?? 0) + 1);
    best.stats = stats;
    return best;
  };

  const explain = (): void => {
    if ([...imprecise.keys()].every(({ field }) => field === "precision")) return;
    const reasons = [...imprecise].map(([{ missed }, rows]) => `${count(rows, "answer(s)")} ${missed}`);
    const fields = [...imprecise.keys()].flatMap(({ field }) => (field === "precision" ? [] : field));
    log.info(`Imprecise: ${reasons.join(", ")}. --fields +${fields.join(",")} shows which`);
  };
  return { find, explain };
}

interface JudgedResult extends GeocodeResult {
  status: "ok" | "imprecise" | "no_match" | "error";
  missed?: Criterion;
}

// One provider with its layers, stacked: validation -> re-reading -> ledger -> batches -> pace.

import { type Ask, type FinalOutcome, NO_STATS } from "../flow/outcome.js";
import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { mapKeys, sameKeys } from "../store/keys.js";
import type { StoredSource } from "../store/ledger.js";

import type { Context } from "../task/context.js";
import { GeosluiceError, hasKind } from "../util/errors.js";
import { type AccountOptions, keyVariables, openAccount } from "./account.js";
import type { Direction, Sample } from "./direction.js";
import type { Answer } from "./fields.js";
import { type ClientOptions, createClient } from "./network.js";
import type { Provider } from "./provider.js";
import { isTie, reread } from "./stored.js";
import { breachOfTerms, describeBilling, describePolicy } from "./terms.js";

/** A provider's place in a chain. */
export interface Position {
  index: number;
  count: number;
}

export interface Geocoder<Query> extends StoredSource<Query, Answer> {
  name: string;
  rowsPerCall: number;
}

/** This provider answers no more in this run, but another may. */
export class ProviderUnavailableError extends GeosluiceError {}

/** `offline` or `local`. Their answers cost nothing, so none is stored. */
export async function openBuiltIn<Query>(
  name: string,
  { offline, local, identify, show }: Direction<Query>,
  { index, count }: Position,
  sample: Sample<Query>,
  options: Settings<GeoCommand>,
  { log, ledger, defer }: Context,
): Promise<Geocoder<Query>> {
  if (name === "offline" && count === 1)
    log.info(`The offline provider finds ${offline.reach} only; for street level, choose another --provider`);
  const find = await (name === "local" ? local(options.index ?? [], defer) : offline.load(sample, log));
  const ask: Ask<Query, Answer> = async (query) => ({
    outcome: { kind: "answer", answer: { place: find(query) } },
    stats: NO_STATS,
  });
  const stored = await ledger.wrap(ask, {
    name,
    identify: (query) => sameKeys(identify(query)),
    show,
    settings: sameKeys([]),
    rates: [],
    free: true,
    fallback: index > 0,
  });
  return { name, ask: stored.ask, rowsPerCall: 1 };
}

export async function openNetwork<Query>(
  direction: Direction<Query>,
  provider: Provider,
  position: Position,
  chosen: AccountOptions,
  options: ClientOptions,
  context: Context,
): Promise<Geocoder<Query>> {
  const { name, policy } = provider;
  const endpoint = direction.endpoint(provider);
  if (policy && chosen.baseUrl === undefined) {
    throw new GeosluiceError(
      `${name} has no default host: give --base-url. For the public server, first read ${policy}`,
    );
  }
  const account = openAccount(provider, endpoint.host ?? provider.host, chosen, context.secrets);
  const keyAdvice = `set ${keyVariables(provider)[0]}, or give --key-file or --key`;
  const unusable = account.lacksKey ? new GeosluiceError(`${name} needs a key: ${keyAdvice}`) : undefined;
  if (policy && account.isPublic) {
    if (options.dedupe === false) throw new GeosluiceError(`${policy} forbids repeating a query; drop --no-dedupe`);
    context.log.warn(describePolicy(provider));
  }
  const breach = breachOfTerms(provider, account.params, options, position.count > 1 ? `--param ${name}:` : "--param ");
  for (const warning of [breach, describeBilling(provider, account.params)]) if (warning) context.log.warn(warning);

  const client = await createClient(provider, endpoint, account, { ...options, rate: chosen.rate }, context);
  let stopReason: ProviderUnavailableError | undefined;
  const noteStop = (error: unknown): never => {
    if (context.signal.aborted || !hasKind(error, "unavailable", "quota_spent")) throw error;
    stopReason ??= new ProviderUnavailableError(error.message, error.kind);
    throw stopReason;
  };
  const { identify, show } = direction;
  const pay: Ask<Query, Answer> = (query, history) => client.ask(query, history).catch(noteStop);
  const isComplete = (answer: Answer): boolean =>
    answer.place ? !options.wantsGeographies || answer.place.tract !== undefined : !isTie(endpoint.batch, answer);
  const stored = await context.ledger.wrap(pay, {
    name,
    identify: (query) => sameKeys(identify(query, provider)),
    accepts: provider.hasGeographies ? isComplete : undefined,
    show,
    settings: mapKeys(account.settings, (settings) => [direction.name, settings, options.language ?? ""]),
    rates: client.rates,
    fallback: position.index > 0,
    unusable,
    stopReason: () => stopReason,
  });
  const ask: Ask<Query, Answer> = (query) => {
    const reason = direction.validate?.(query, provider);
    if (reason) return Promise.resolve({ outcome: { kind: "rejected", reason }, stats: NO_STATS });
    return stored
      .ask(query)
      .then((result) =>
        result.stats.cached ? { ...result, outcome: reread(endpoint, result.outcome, query) } : result,
      );
  };
  const peek = async (query: Query): Promise<FinalOutcome<Answer> | undefined> => {
    // A query that is refused today may have an answer from before it was.
    const outcome = direction.validate?.(query, provider) ? undefined : await stored.peek?.(query);
    return outcome && reread(endpoint, outcome, query);
  };
  return { name, ask, peek, rowsPerCall: client.rowsPerCall };
}

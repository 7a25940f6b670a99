// One provider with all that stands before it, stacked: objection -> ledger -> batches -> pace.

import type { Context } from "../task/context.js";
import { EXIT, GeosluiceError } from "../util/errors.js";
import { type Ask, NO_EFFORT } from "../flow/outcome.js";
import { type AccountOptions, keyVariables, openAccount } from "./account.js";
import type { Direction } from "./direction.js";
import type { Answer } from "./fields.js";
import { type CallingOptions, openLine } from "./network.js";
import type { Provider } from "./provider.js";
import { breachOfTerms, describePolicy, type StorageOptions } from "./terms.js";

export interface GeocoderOptions extends CallingOptions, StorageOptions {
  dryRun?: boolean;
  dedupe?: boolean;
}

/** Its place in a chain. */
export interface Position {
  index: number;
  count: number;
}

export interface Geocoder<Query> {
  name: string;
  ask: Ask<Query, Answer>;
  rowsInCall: number;
}

/** This provider answers no more in this run, but another may. */
export class Unavailable extends GeosluiceError {}

export async function openOffline<Query>(
  { offline, identify, show }: Direction<Query>,
  { index, count }: Position,
  { log, ledger }: Context,
): Promise<Geocoder<Query>> {
  if (count === 1)
    log.info(`The offline provider finds ${offline.reach} only; for street level, choose another --provider`);
  const find = await offline.load();
  const ask: Ask<Query, Answer> = async (query) => ({
    verdict: { kind: "answer", answer: { place: find(query) } },
    effort: NO_EFFORT,
  });
  const subject = { name: "offline", identify, show, settings: [], rates: [], free: true, fallback: index > 0 };
  return { name: subject.name, ask: await ledger.guard(ask, subject), rowsInCall: 1 };
}

export async function openNetwork<Query>(
  direction: Direction<Query>,
  provider: Provider,
  position: Position,
  chosen: AccountOptions,
  options: GeocoderOptions,
  context: Context,
): Promise<Geocoder<Query>> {
  const { name, policy } = provider;
  const endpoint = direction.endpoint(provider);
  if (!endpoint)
    throw new GeosluiceError(`${name} finds no addresses for points; "geosluice providers" lists those that do`);
  if (policy && chosen.baseUrl === undefined) {
    throw new GeosluiceError(
      `${name} has no default host: give --base-url. For the public server, first read ${policy}`,
    );
  }
  const account = openAccount(provider, endpoint.host ?? provider.host, chosen, context.secrets);
  if (account.lacksKey && !options.dryRun) {
    throw new GeosluiceError(`${name} needs a key: set ${keyVariables(provider)[0]}, or give --key-file or --key`);
  }
  if (policy && account.isPublic) {
    if (options.dedupe === false) throw new GeosluiceError(`${policy} forbids repeating a query; drop --no-dedupe`);
    context.log.warn(describePolicy(provider));
  }
  const breach = breachOfTerms(provider, account.params, options, position.count > 1 ? `--param ${name}:` : "--param ");
  if (breach) context.log.warn(breach);

  const line = await openLine(provider, endpoint, account, { ...options, rate: chosen.rate }, context);
  let gone: Unavailable | undefined;
  const noteStop = (error: unknown): never => {
    if (context.signal.aborted || !(error instanceof GeosluiceError) || error.exitCode !== EXIT.later) throw error;
    gone ??= new Unavailable(error.message, error.exitCode);
    throw gone;
  };
  const { identify, show } = direction;
  const guarded = await context.ledger.guard((query: Query) => line.ask(query).catch(noteStop), {
    name,
    identify,
    show,
    settings: [direction.name, account.settings, options.language ?? ""],
    rates: line.rates,
    fallback: position.index > 0,
    gone: () => gone,
  });
  const ask: Ask<Query, Answer> = (query) => {
    const reason = direction.objection?.(query, provider);
    return reason ? Promise.resolve({ verdict: { kind: "rejected", reason }, effort: NO_EFFORT }) : guarded(query);
  };
  return { name, ask, rowsInCall: line.rowsInCall };
}

// Which providers the user chose, and which of the options are for each.

import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { GeosluiceError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import type { AccountOptions } from "./account.js";
import type { Provider } from "./provider.js";
import { PROVIDERS } from "./providers/index.js";

/** A choice without a `provider` is `offline` or `local`, which ask no server. */
export interface Choice {
  name: string;
  provider?: Provider;
  account: AccountOptions;
  /** Its columns of `--select`. */
  select: [name: string, expression: string][];
}

const BUILT_IN = ["offline", "local"];
const NAMES = [...BUILT_IN, ...PROVIDERS.map(({ name }) => name)];

/** `source` is the flag or the command that named it. */
export function unknownProvider(name: string, source: string): GeosluiceError {
  return new GeosluiceError(
    `${source}: there is no "${name}"${didYouMean(name, NAMES)} The providers are ${NAMES.join(", ")}`,
  );
}

export function chooseProviders(options: Settings<GeoCommand>): Choice[] {
  const names = options.provider.split(",").map((name) => name.trim().toLowerCase());
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw unknownProvider(unknown, "--provider");
  if (new Set(names).size < names.length) throw new GeosluiceError("--provider names a provider twice");
  if (names.includes("local") !== (options.index !== undefined && options.index.length > 0)) {
    throw new GeosluiceError(
      options.index?.length
        ? "--index is for the local provider; add --provider local, or a chain such as --provider local,offline"
        : 'local needs --index FILE; "geosluice index" builds one from open address files',
    );
  }
  const online = names.filter((name) => !BUILT_IN.includes(name));
  if (online.length === 0 && (options.key ?? options.keyFile ?? options.baseUrl) !== undefined) {
    throw new GeosluiceError(
      names.includes("local")
        ? "local takes no --key or --base-url; add a provider that does, as in --provider local,google"
        : "the default provider, offline, takes no --key or --base-url; add --provider, as in --provider google",
    );
  }

  if (online.length === 0 && options.param?.length) {
    throw new GeosluiceError(
      `--param is for a provider that asks a server, and ${names.join(" and ")} asks none; drop it`,
    );
  }

  /** A key must never reach a provider that it is not meant for, so in a chain each value names its own. */
  const isFor = (name: string, owner: string | undefined, flag: string, form: string): boolean => {
    if (owner === undefined && online.length > 1) throw new GeosluiceError(`in a chain, write ${flag} ${form}`);
    if (owner !== undefined && !online.includes(owner)) {
      throw new GeosluiceError(`${flag} is given for ${owner}, which is no network provider in --provider`);
    }
    return (owner ?? name) === name;
  };
  const last = (name: string, flag: string, texts: string[] = []): string | undefined =>
    texts
      .map((text) => splitOwner(text, "="))
      .filter(([owner]) => isFor(name, owner, flag, "PROVIDER=VALUE"))
      .at(-1)?.[1];

  /** Replies differ by provider, so an expression without a provider's name is for the only one that asks a server. */
  const selectOf = (name: string): Choice["select"] =>
    (options.select ?? []).flatMap(([column, expression]): Choice["select"] => {
      const [owner, rest] = splitOwner(column, ":");
      if (owner === undefined && online.length > 1) {
        throw new GeosluiceError("in a chain, write --select PROVIDER:NAME=EXPR");
      }
      if (owner !== undefined && !names.includes(owner)) {
        throw new GeosluiceError(`--select is given for ${owner}, which is not in --provider`);
      }
      return (owner ?? online[0] ?? name) === name ? [[rest, expression]] : [];
    });

  return names.map((name) => {
    const rates = options.rate?.filter(({ provider }) => !provider || isFor(name, provider, "--rate", ""));
    const param = options.param?.flatMap(([key, value]): [string, string][] => {
      const [owner, rest] = splitOwner(key, ":");
      return isFor(name, owner, "--param", "PROVIDER:NAME=VALUE") ? [[rest, value]] : [];
    });
    const account = {
      key: last(name, "--key", options.key),
      keyFile: last(name, "--key-file", options.keyFile),
      baseUrl: last(name, "--base-url", options.baseUrl),
      rate: rates?.length ? rates : undefined,
      param,
    };
    const provider = PROVIDERS.find((known) => known.name === name);
    return { name, provider: provider?.at?.(account.baseUrl) ?? provider, account, select: selectOf(name) };
  });
}

/** Keys and URLs may hold the mark too, so only a provider's name before it counts. */
function splitOwner(text: string, mark: string): [owner: string | undefined, rest: string] {
  const owner = NAMES.find((name) => text.startsWith(name + mark));
  return [owner, owner ? text.slice(owner.length + 1) : text];
}

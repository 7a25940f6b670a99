// Where a provider is reached and as whom: host, key, extra parameters and rate.

import { readFileSync } from "node:fs";
import { isCredential } from "../http/credentials.js";
import type { Request } from "../http/message.js";
import { basicAuthorization, encode } from "../http/url.js";
import type { Rate } from "../options/parsers.js";
import type { Keys } from "../store/keys.js";
import { fileError, GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";
import type { Call, Provider } from "./provider.js";

export interface AccountOptions {
  key?: string;
  keyFile?: string;
  baseUrl?: string;
  param?: [string, string][];
  rate?: Rate[];
}

export interface Account {
  /** The base URL is one of the provider's own hosts. */
  isPublic: boolean;
  /** A public host needs a key, and there is none. */
  lacksKey: boolean;
  /** From `--param` and the base URL, without secrets. */
  params: Record<string, string>;
  /** What changes the answers, for stored keys: the host and the parameters. */
  settings: Keys<unknown>;
  request: (call: Call) => Request;
}

/** The parameters that the first release left out of its keys. Those that are credentials must stay out of the cache's. */
const V1_UNKEYED = /key|token|secret|signature|password/i;

/** `host` is the endpoint's own. */
export function openAccount(provider: Provider, host: string, options: AccountOptions, secrets: Secrets): Account {
  const base = parseBaseUrl(options.baseUrl ?? host);
  const publicHosts = [new URL(host).host, new URL(provider.host).host, ...(provider.otherHosts ?? [])];
  const isPublic = publicHosts.includes(base.hostname.replace(/\.$/, ""));
  const key = findKey(provider, options);
  const extra = [...base.searchParams, ...(options.param ?? [])];
  if (key) secrets.add(key);
  // A server with a policy belongs to volunteers, who have no use for another service's key.
  if (key && provider.key && !(isPublic && provider.policy)) extra.push([provider.key.parameter, key]);
  for (const [name, value] of extra) if (isCredential(name)) secrets.add(value);
  const login = basicAuthorization(base, secrets);
  const root = base.origin + base.pathname.replace(/\/+$/, "");
  const overruled = new Set(extra.map(([name]) => name));
  const extraSearch = extra.map(([name, value]) => `&${encode(name)}=${encode(value)}`).join("");
  const request = ({ path, query, headers, body }: Call): Request => {
    let search = "";
    for (const name in query) {
      const value = query[name];
      if (value !== undefined && !overruled.has(name)) search += `&${encode(name)}=${encode(value)}`;
    }
    return {
      url: `${root}${path}${(search + extraSearch).replace("&", "?")}`,
      method: body === undefined ? "GET" : "POST",
      headers: headers ? { ...Object.fromEntries(given(headers)), ...login } : login,
      body,
    };
  };
  const sorted = extra.toSorted(([a], [b]) => Number(a > b) - Number(a < b));
  const without = (leavesOut: (name: string) => boolean): unknown => [
    root,
    sorted.filter(([name]) => !leavesOut(name)),
  ];
  const settings = {
    cache: without((name) => isCredential(name) && V1_UNKEYED.test(name)),
    journal: without(isCredential),
    v1: without((name) => V1_UNKEYED.test(name)),
  };
  const open = extra.filter(([name]) => !isCredential(name));
  const lacksKey = isPublic && provider.key !== undefined && !overruled.has(provider.key.parameter);
  return { isPublic, lacksKey, params: Object.fromEntries(open), settings, request };
}

function given(pairs: Record<string, string | undefined>): [string, string][] {
  return Object.entries(pairs).filter((pair): pair is [string, string] => pair[1] !== undefined);
}

export function keyVariables({ name, key }: Provider): string[] {
  return key ? [`GEOSLUICE_${name.toUpperCase()}_KEY`, ...key.variables] : [];
}

function findKey(provider: Provider, { key, keyFile }: AccountOptions): string | undefined {
  if (key !== undefined || keyFile === undefined) {
    return (
      key ??
      keyVariables(provider)
        .map((name) => process.env[name])
        .find(Boolean)
    )?.trim();
  }
  try {
    const text = readFileSync(keyFile, "utf8").trim();
    if (/^\S+$/.test(text)) return text;
  } catch (error) {
    // The path is left out, since it is the key itself when the two flags were mixed up.
    throw fileError("read", "the --key-file", Object.assign(error as Error, { message: "it cannot be opened" }));
  }
  throw new GeosluiceError(`${keyFile} must hold the key and nothing else`);
}

function parseBaseUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new GeosluiceError("--base-url must be a URL that starts with http:// or https://");
}

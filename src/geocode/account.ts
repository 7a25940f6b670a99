// Where a provider is reached and as whom: host, key, extra parameters and rate.

import { readFileSync } from "node:fs";
import { isCredential } from "../http/credentials.js";
import { isNotFound, type Request } from "../http/message.js";
import { basicAuthorization, encode } from "../http/url.js";
import type { Rate } from "../options/parsers.js";
import type { Keys } from "../store/keys.js";
import { fileError, GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";
import type { Call, KeySpec, Provider } from "./provider.js";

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
  /** The names that `--param` adds, other than credentials. */
  addedNames: string[];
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
  if (key && provider.key && !(isPublic && provider.policy)) extra.push(...keyParams(provider.name, provider.key, key));
  for (const [name, value] of extra) if (isCredential(name)) secrets.add(value);
  const login = basicAuthorization(base, secrets);
  const root = base.origin + base.pathname.replace(/\/+$/, "");
  const overruled = new Set(extra.map(([name]) => name));
  const addedNames = (options.param ?? []).map(([name]) => name).filter((name) => !isCredential(name));
  const searchOf = (pairs: [string, string][]): string =>
    pairs.map(([name, value]) => `&${encode(name)}=${encode(value)}`).join("");
  const [extraSearch, searchBesideBody] = [
    searchOf(extra),
    searchOf(extra.filter(([name]) => !addedNames.includes(name))),
  ];
  const toRequest = ({ path, query, headers, body, hasParamsInBody }: Call): Request => {
    let search = "";
    for (const name in query) {
      const value = query[name];
      if (value !== undefined && !overruled.has(name)) search += `&${encode(name)}=${encode(value)}`;
    }
    return {
      url: `${root}${path}${(search + (hasParamsInBody ? searchBesideBody : extraSearch)).replace("&", "?")}`,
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
    cache: without((name) => name === provider.key?.id?.parameter || (isCredential(name) && V1_UNKEYED.test(name))),
    journal: without(isCredential),
    v1: without((name) => V1_UNKEYED.test(name)),
  };
  const open = extra.filter(([name]) => !isCredential(name));
  const lacksKey = isPublic && provider.key !== undefined && !overruled.has(provider.key.parameter);
  return {
    isPublic,
    lacksKey,
    params: Object.fromEntries(open),
    addedNames,
    settings,
    request: withFallback(toRequest),
  };
}

/** Until the server has answered one form of a call, an attempt whose path is not found goes on to the other form. */
function withFallback(toRequest: (call: Call) => Request): Account["request"] {
  let form: "usual" | "other" | undefined;
  return (call) => {
    const { otherwise } = call;
    if (!otherwise || form === "usual") return toRequest(call);
    if (form === "other") return toRequest(otherwise());
    const sendWith: Request["sendWith"] = async (exchange) => {
      const usual = await exchange(toRequest(call));
      if (usual.kind === "answer") form ??= "usual";
      if (usual.kind === "answer" || !isNotFound(usual.code)) return usual;
      const other = await exchange(toRequest(otherwise()));
      if (other.kind === "answer") form ??= "other";
      return other;
    };
    return { ...toRequest(call), sendWith };
  };
}

function keyParams(name: string, { parameter, id }: KeySpec, key: string): [string, string][] {
  if (!id) return [[parameter, key]];
  const [, ownId = process.env[id.variable]?.trim(), token] = /^(?:([^:]+):)?(.*)$/s.exec(key) ?? [];
  if (!ownId || !token)
    throw new GeosluiceError(`${name}'s key has two parts: give it as ID:TOKEN, or set ${id.variable}`);
  return [
    [id.parameter, ownId],
    [parameter, token],
  ];
}

function given(pairs: Record<string, string | undefined>): [string, string][] {
  return Object.entries(pairs).filter((pair): pair is [string, string] => pair[1] !== undefined);
}

export function keyVariables({ name, key }: Provider): string[] {
  return key ? [`GEOSLUICE_${name.toUpperCase().replaceAll("-", "_")}_KEY`, ...key.variables] : [];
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

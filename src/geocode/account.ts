// Where a provider is reached and as whom: host, key, extra parameters and rate.
import { readFileSync } from "node:fs";
import { fileError, GeosluiceError } from "../errors.js";
import type { Rate } from "../flow/ceiling.js";
import type { Request } from "../http/message.js";
import type { Secrets } from "../http/secrets.js";
import { basicAuthorization, encode } from "../http/url.js";
import type { Call, Provider } from "./provider.js";

export interface AccountOptions {
  key?: string;
  keyFile?: string;
  baseUrl?: string;
  param?: [string, string][];
  rate?: Rate[];
  dryRun?: boolean;
}

export interface Account {
  rates: readonly Rate[];
  /** What changes the answers: the host and the parameters, but no key. */
  settings: unknown;
  request: (call: Call) => Request;
}

const SECRET_PARAMETER = /key|token|secret|signature|password/i;

export function openAccount(provider: Provider, options: AccountOptions, secrets: Secrets): Account {
  const base = parseBaseUrl(options.baseUrl ?? provider.host);
  const isPublic = base.host === new URL(provider.host).host;
  const key = findKey(provider, options);
  const extra = [...base.searchParams, ...(options.param ?? [])];
  if (key) extra.push([provider.key.parameter, key]);
  if (isPublic && !options.dryRun && !extra.some(([name]) => name === provider.key.parameter)) {
    throw new GeosluiceError(
      `${provider.name} needs a key: set ${keyVariables(provider)[0]}, or give --key-file or --key`,
    );
  }
  for (const [name, value] of extra) if (SECRET_PARAMETER.test(name)) secrets.add(value);
  const headers = basicAuthorization(base, secrets);
  const root = base.origin + base.pathname.replace(/\/+$/, "");
  const overruled = new Set(extra.map(([name]) => name));
  const request = ({ path, query }: Call): Request => {
    const own = Object.entries(query).filter(
      (pair): pair is [string, string] => pair[1] !== undefined && !overruled.has(pair[0]),
    );
    return { url: `${root}${path}?${[...own, ...extra].map((pair) => pair.map(encode).join("=")).join("&")}`, headers };
  };
  const settings = [
    root,
    extra.filter(([name]) => !SECRET_PARAMETER.test(name)).sort(([a], [b]) => Number(a > b) - Number(a < b)),
  ];
  return { settings, rates: options.rate ?? (isPublic ? provider.rates : []), request };
}

export function keyVariables({ name, key }: Provider): string[] {
  return [`GEOSLUICE_${name.toUpperCase()}_KEY`, ...key.variables];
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

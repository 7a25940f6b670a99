// What `--verbose` prints of each request.

import type { Log } from "../util/log.js";
import { Secrets } from "../util/secrets.js";
import { isCredentialHeader, replaceCredentials } from "./credentials.js";
import type { Request } from "./message.js";

/** Called as a request leaves. Its line is printed when `reply` settles. */
export type Trace = (request: Request, reply: Promise<{ status: number }>) => void;

const MASK = "[redacted]";
const PARAMETER = /([?&;])([^=&;]+)=[^&;]+/g;

/** `params` are the values of `--param`. Headers and bodies are never shown. */
export function requestTracer(log: Log, secrets: Secrets, params: readonly [string, string][] = []): Trace {
  // A function of `map` may put a key anywhere in a URL, and the run's own secrets need not know of it.
  const possible = new Secrets();
  for (const [name, value = ""] of [...Object.entries(process.env), ...params]) {
    if (name !== "PWD" && name !== "OLDPWD" && isCredentialHeader(name)) possible.add(value.trim());
  }
  const mask = (parameter: string, mark: string, name: string): string =>
    isCredentialHeader(name) ? `${mark}${name}=${MASK}` : parameter;
  return async ({ method = "GET", url: whole }, reply) => {
    const sentAt = performance.now();
    const status = (await reply.catch(() => undefined))?.status;
    const ms = Math.round(performance.now() - sentAt);
    // This leaves out a user name and a password.
    const { origin, pathname, search } = new URL(whole);
    const known = secrets.redactMessage(origin + pathname + search);
    const url = replaceCredentials(possible.redactData(known), () => MASK).replace(PARAMETER, mask);
    log.debug(`${method} ${url} -> ${status ?? "no reply"} in ${ms} ms`, { method, url, status: status ?? null, ms });
  };
}

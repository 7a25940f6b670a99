import type { Secrets } from "../util/secrets.js";
import { header, type Reply, type Request } from "./message.js";

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const CREDENTIAL_HEADER = /auth|cookie|key|token|secret|^host$/;

const originals = new WeakMap<Request, Request>();
const carriedOut = new WeakSet<Request>();

/** Whether a server has dealt with this request and pointed to the result, whatever came of fetching that. */
export function wasCarriedOut(request: Request): boolean {
  return carriedOut.has(request);
}

/** The request that a redirect asks for; none if the reply is no redirect, or a secret would go to another host. */
export function redirected(request: Request, reply: Reply, secrets: Secrets): Request | undefined {
  const location = REDIRECTS.has(reply.status) ? header(reply, "location") : undefined;
  if (!location || !URL.canParse(location, request.url)) return undefined;
  const url = new URL(location, request.url);
  if (url.protocol !== "https:" && url.protocol !== "http:") return undefined;
  const becomesGet = reply.status === 303 || (reply.status <= 302 && request.method === "POST");
  const original = originals.get(request) ?? request;
  if (becomesGet) carriedOut.add(original);
  const { method, body } = becomesGet ? { method: "GET", body: undefined } : request;
  const foreign = url.origin !== new URL(request.url).origin;
  if (foreign && secrets.appearIn(`${url.pathname}${url.search} ${body ?? ""}`)) return undefined;
  const headers = Object.entries(request.headers ?? {}).filter(([name, value]) => {
    if (becomesGet && name === "content-type") return false;
    return !foreign || !(CREDENTIAL_HEADER.test(name) || secrets.appearIn(value));
  });
  const next = { url: url.href, method, body, headers: Object.fromEntries(headers) };
  originals.set(next, original);
  return next;
}

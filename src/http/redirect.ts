import type { Secrets } from "../util/secrets.js";
import { isCredentialHeader } from "./credentials.js";
import { header, type Reply, type Request } from "./message.js";

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** Whether the server has acted on the request, and points to the result, which a GET fetches. */
export function pointsToResult({ method }: Request, { status }: Reply): boolean {
  return status === 303 || ((status === 301 || status === 302) && method === "POST");
}

/** The request that a redirect asks for; none if the reply is no redirect, or a secret would go to another host. */
export function redirected(request: Request, reply: Reply, secrets: Secrets): Request | undefined {
  const location = REDIRECTS.has(reply.status) ? header(reply, "location") : undefined;
  if (!location || !URL.canParse(location, request.url)) return undefined;
  const url = new URL(location, request.url);
  if (url.protocol !== "https:" && url.protocol !== "http:") return undefined;
  const becomesGet = pointsToResult(request, reply);
  const { method, body } = becomesGet ? { method: "GET", body: undefined } : request;
  const foreign = url.origin !== new URL(request.url).origin;
  if (foreign && secrets.appearIn(`${url.pathname}${url.search} ${body ?? ""}`)) return undefined;
  const headers = Object.entries(request.headers ?? {}).filter(([name, value]) => {
    if (becomesGet && name === "content-type") return false;
    return !foreign || !(name === "host" || isCredentialHeader(name) || secrets.appearIn(value));
  });
  return { url: url.href, method, body, headers: Object.fromEntries(headers) };
}

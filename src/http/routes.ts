// How a request reaches its host: directly, forwarded by a proxy, or through a proxy's tunnel.
// undici can forward too, but then it drops the limits on size and connections, and takes a 407 for a bad argument.
import { Agent, buildConnector, type Dispatcher, ProxyAgent } from "undici";
import { GeosluiceError } from "../util/errors.js";
import type { Secrets } from "../util/secrets.js";
import { type Received, type TransferHandle, transfer } from "./transfer.js";
import { loginOf } from "./url.js";

interface ProxyServer {
  url: URL;
  /** The header that logs in, if the proxy's URL has a login. */
  login: Record<string, string> | undefined;
  tunnel: Dispatcher;
}

type AgentOptions = Agent.Options & { connect: { timeout: number } };
type Outgoing = Dispatcher.DispatchOptions & { origin: string; headers: Record<string, string> };

/** A proxy says that it did not pass the request on. */
export class NotForwardedError extends Error {}

const LOGIN_REQUIRED = 407;
/** Values of Squid's own header, and of `Proxy-Status` (RFC 9209). */
const NOT_FORWARDED =
  /ERR_(ACCESS_DENIED|DNS_FAIL|CONNECT_FAIL)|(?<=error=)(dns_\w+|destination_\w+|connection_(refused|timeout)|http_request_denied)/;

export class Routes {
  readonly #direct: Agent;
  readonly #forwarding: Agent;
  readonly #http: ProxyServer | undefined;
  readonly #https: ProxyServer | undefined;
  readonly #exempt = variable("no_proxy").toLowerCase().split(/[,\s]/).filter(Boolean);

  constructor(options: AgentOptions, secrets: Secrets) {
    this.#direct = new Agent(options);
    const connector = buildConnector(options.connect);
    // undici would check the certificate of an https:// proxy against the name in the Host header.
    const connect: buildConnector.connector = (target, done) => connector({ ...target, servername: undefined }, done);
    this.#forwarding = new Agent({ ...options, connect });
    this.#http = proxyIn("http_proxy", options, secrets);
    this.#https = proxyIn("https_proxy", options, secrets) ?? this.#http;
  }

  send(request: Outgoing, handle: TransferHandle): Promise<Received> {
    const isPlain = request.origin.startsWith("http:");
    const proxy = isPlain ? this.#http : this.#https;
    if (!proxy || this.#isExempt(new URL(request.origin))) return transfer(this.#direct, request, handle);
    // A SOCKS proxy has only tunnels.
    const forwards = isPlain && proxy.url.protocol.startsWith("http");
    return forwards ? this.#forward(request, proxy, handle) : transfer(proxy.tunnel, request, handle);
  }

  /** Cuts off whatever is still in flight. */
  async close(): Promise<void> {
    const agents = [this.#direct, this.#forwarding, this.#http?.tunnel, this.#https?.tunnel];
    await Promise.all(agents.map((agent) => agent?.destroy()));
  }

  /** An entry of NO_PROXY covers a host and its subdomains, on one port or on all. */
  #isExempt({ hostname, port, protocol }: URL): boolean {
    const names = [`.${hostname}`, `.${hostname}:${port || (protocol === "http:" ? 80 : 443)}`];
    return this.#exempt.some(
      (entry) => entry === "*" || names.some((name) => name.endsWith(`.${entry.replace(/^\*?\./, "")}`)),
    );
  }

  async #forward(request: Outgoing, { url, login }: ProxyServer, handle: TransferHandle): Promise<Received> {
    const headers = { host: new URL(request.origin).host, ...login, ...request.headers };
    const forwarded = { ...request, origin: url.origin, path: request.origin + request.path, headers };
    const received = await transfer(this.#forwarding, forwarded, handle);
    const refusal = refusalIn(received);
    if (refusal === undefined) return received;
    handle.sent = false;
    throw new NotForwardedError(`the proxy answers HTTP ${received.status}: ${refusal}`);
  }
}

function refusalIn({ status, headers }: Received): string | undefined {
  if (status === LOGIN_REQUIRED) return "it wants a login, as in HTTP_PROXY=http://user:password@host:3128";
  return status < 400 ? undefined : NOT_FORWARDED.exec(`${headers["x-squid-error"]} ${headers["proxy-status"]}`)?.[0];
}

function variable(name: string): string {
  return process.env[name] ?? process.env[name.toUpperCase()] ?? "";
}

function proxyIn(name: string, options: AgentOptions, secrets: Secrets): ProxyServer | undefined {
  const value = variable(name);
  if (value === "") return undefined;
  try {
    // As with curl, a proxy may be given without its scheme.
    const url = new URL(value.includes("://") ? value : `http://${value}`);
    const encoded = url.username && Buffer.from(loginOf(url)).toString("base64");
    secrets.add(encoded);
    const token = encoded ? `Basic ${encoded}` : undefined;
    const tunnel = new ProxyAgent({ ...options, uri: url.href, token, requestTls: options.connect });
    return { url, login: token ? { "proxy-authorization": token } : undefined, tunnel };
  } catch {
    throw new GeosluiceError(
      "HTTP_PROXY or HTTPS_PROXY is not a URL such as http://proxy.example:3128; mend or unset it",
    );
  }
}

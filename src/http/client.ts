// The one HTTP client: kept-alive connections, proxies, a real deadline, a size limit, and no secret in what comes back.

import { setTimeout as sleep } from "node:timers/promises";
import type { Outcome } from "../flow/outcome.js";
import { setAwakeTimeout, suspendedMs } from "../util/clock.js";
import { formatDuration } from "../util/duration.js";
import { codeOf, messageOf, trustAdvice } from "../util/errors.js";
import { describeLimit, LIMITS } from "../util/limits.js";
import type { Secrets } from "../util/secrets.js";
import { VERSION } from "../util/version.js";
import { ACCEPT_ENCODING, decodeBody } from "./body.js";
import { header, isFromGateway, isHtml, parseBody, type Reply, type Request } from "./message.js";
import { pointsToResult, redirected } from "./redirect.js";
import { readOutcome } from "./refusals.js";
import { NotForwardedError, Routes } from "./routes.js";
import type { Trace } from "./trace.js";
import type { TransferHandle } from "./transfer.js";

const HEADERS = { "user-agent": `geosluice/${VERSION}`, "accept-encoding": ACCEPT_ENCODING };
const CONNECT_TIMEOUT_MS = 6000;
const MAX_REDIRECTS = 5;
const READ_AFTER_WAKING_MS = 50;
const PROXY_LOGIN_REQUIRED = 407;
const EXPIRED = new Error("the deadline passed");
const TOO_LARGE = /UND_ERR_RES_EXCEEDED_MAX_SIZE|ERR_BUFFER_TOO_LARGE/;
/** UND_ERR_ABORTED, when our deadline has not passed, is a proxy that refused the tunnel. */
const NO_CONNECTION =
  /ECONNREFUSED|ENOTFOUND|EAI_|UNREACH|EHOSTDOWN|CONNECT_TIMEOUT|UND_ERR_ABORTED|UND_ERR_PRX|CERT|SSL|TLS|SIGNATURE/;

export class HttpClient {
  readonly #routes: Routes;
  readonly #secrets: Secrets;
  readonly #trace: Trace | undefined;
  #suspendedMs = suspendedMs();
  #waking: Promise<void> | undefined;

  constructor(connections: number, secrets: Secrets, trace?: Trace) {
    this.#trace = trace;
    this.#secrets = secrets;
    // undici's own time-outs only measure silence, so they are off and `exchange` keeps the deadline.
    const timeouts = { headersTimeout: 0, bodyTimeout: 0, connect: { timeout: CONNECT_TIMEOUT_MS } };
    this.#routes = new Routes({ connections, maxResponseSize: LIMITS.replyBytes, ...timeouts }, secrets);
  }

  /** One attempt, from sending to the outcome that `read` finds in the reply. It never rejects. */
  exchange<Answer>(
    request: Request,
    read: (reply: Reply) => Outcome<Answer>,
    timeoutMs: number,
  ): Promise<Outcome<Answer>> {
    if (request.sendWith) return request.sendWith((actual) => this.#exchange(actual, read, timeoutMs));
    return this.#exchange(request, read, timeoutMs);
  }

  async #exchange<Answer>(
    request: Request,
    read: (reply: Reply) => Outcome<Answer>,
    timeoutMs: number,
  ): Promise<Outcome<Answer>> {
    const waking = this.#afterSuspension();
    if (waking) await waking;
    const handle: TransferHandle = {};
    const cancelDeadline = setAwakeTimeout(() => handle.abort?.(EXPIRED), timeoutMs);
    let outcome: Outcome<Answer>;
    try {
      const reply = await this.#follow(request, handle);
      outcome = readOutcome(reply, read);
      if ((outcome.kind === "answer" || outcome.kind === "rejected") && isFromGateway(reply))
        outcome.provisional ??= true;
    } catch (error) {
      outcome = failureFrom(error, error === EXPIRED ? timeoutMs : undefined);
    } finally {
      cancelDeadline();
    }
    if (outcome.kind === "answer") return outcome;
    outcome.reason = this.#secrets.redactMessage(outcome.reason);
    const stoppedByProxy = outcome.kind === "fault" && outcome.code === PROXY_LOGIN_REQUIRED;
    outcome.mayHaveTakenEffect = handle.carriedOut || (outcome.kind === "fault" && handle.sent && !stoppedByProxy);
    return outcome;
  }

  /** Cuts off whatever is still in flight. */
  close(): Promise<void> {
    return this.#routes.close();
  }

  /** Servers close idle connections during a suspension. A request that is sent before we have read that is lost. */
  #afterSuspension(): Promise<void> | undefined {
    const suspended = suspendedMs();
    if (suspended > this.#suspendedMs) {
      this.#suspendedMs = suspended;
      this.#waking = sleep(READ_AFTER_WAKING_MS).then(() => {
        this.#waking = undefined;
      });
    }
    return this.#waking;
  }

  async #follow(first: Request, handle: TransferHandle): Promise<Reply> {
    for (let request = first, hops = 0; ; hops++) {
      const { origin, host, pathname, search } = new URL(request.url);
      const { method = "GET", body } = request;
      const headers = request.headers ? { ...HEADERS, ...request.headers } : HEADERS;
      const sending = this.#routes.send({ origin, path: pathname + search, method, headers, body }, handle);
      this.#trace?.(request, sending);
      const received = await sending;
      const reply: Reply = { status: received.status, headers: received.headers, text: "" };
      const next = hops < MAX_REDIRECTS ? redirected(request, reply, this.#secrets) : undefined;
      if (next) {
        handle.carriedOut ||= pointsToResult(request, reply);
        request = next;
        continue;
      }
      const text = decodeBody(received.wire, header(reply, "content-encoding"), header(reply, "content-type"));
      reply.text = this.#secrets.redactData(typeof text === "string" ? text : await text);
      if (hops > 0 && host !== new URL(first.url).host) {
        const isPage = isHtml(reply) || (handle.carriedOut && parseBody(reply) === undefined);
        if (isPage) reply.foreignPage = host;
      }
      return reply;
    }
  }
}

function failureFrom(error: unknown, expiredAfterMs: number | undefined): Outcome<never> {
  const code = codeOf(error) ?? "";
  if (TOO_LARGE.test(code))
    return { kind: "rejected", reason: `the reply is larger than ${describeLimit("replyBytes")}` };
  if (expiredAfterMs !== undefined) {
    return { kind: "fault", reason: `timed out after ${formatDuration(expiredAfterMs)} (--timeout)` };
  }
  const message = (messageOf(error).split("\n")[0] as string).slice(0, 200);
  const reason = message.includes(code) ? message : `${message} (${code})`.trim();
  // Several addresses that all failed give an AggregateError with any one's code.
  const unreachable = NO_CONNECTION.test(code) || error instanceof AggregateError || error instanceof NotForwardedError;
  return { kind: "fault", reason: reason + trustAdvice(error), scope: unreachable ? "unreachable" : undefined };
}

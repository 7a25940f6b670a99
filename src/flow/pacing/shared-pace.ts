// `--shared-rate redis://…`: a pace that is kept in Redis. No request goes without a grant, so without Redis none goes.

import Denque from "denque";
import type { Rate } from "../../options/parsers.js";
import { MAX_TIMER_MS } from "../../util/duration.js";
import { messageOf } from "../../util/errors.js";
import { KEY_PREFIX, RedisConnection, type Script } from "../../util/redis.js";
import type { RunContext } from "../context.js";
import type { Outcome } from "../outcome.js";
import { evenGapMs, wholeRate } from "./ceiling.js";
import type { Pace, PaceListener } from "./pace.js";
import { type Grant, type GrantReply, type GrantRequest, type Report, SLACK_MS, TURNS } from "./shared-turns.js";
import type { SentRequest } from "./traffic.js";

export interface Quota {
  /** Equal for all processes that spend this quota. */
  account: string;
  rates: readonly Rate[];
  concurrency: number;
}

/** No promise is at stake then, and a busy process should not lose its turns. */
const LATE_WITHOUT_CEILING_MS = 100;

/** A run's services share one connection, since `map` may call any number of hosts. */
const scripts = new WeakMap<RunContext, Script>();

export function sharedPace(url: string, quota: Quota, context: RunContext): Pace {
  let script = scripts.get(context);
  if (!script) {
    const connection = new RedisConnection(url, "--shared-rate");
    context.defer(() => connection.close());
    script = connection.script(TURNS);
    scripts.set(context, script);
  }
  const pace = new SharedPace(script, quota, context.stop);
  context.defer(() => pace.close());
  return pace;
}

class SharedPace implements Pace {
  readonly #ask: (question: Pick<GrantRequest, "reports" | "wish">) => Promise<GrantReply>;
  readonly #stop: (reason: unknown) => void;
  /** `dueAt` is on this process's clock. */
  readonly #grants = new Denque<{ grant: Grant; dueAt: number }>();
  readonly #out = new Map<SentRequest, Grant>();
  readonly #concurrency: number;
  readonly #lateMs: number;
  #reports: Report[] = [];
  #wish: GrantRequest["wish"];
  #denied = { until: 0, held: false, inLine: false };
  #roundTrip: Promise<void> | undefined;
  #listener: PaceListener | undefined;
  pausedUntil = 0;

  constructor(script: Script, quota: Quota, stop: (reason: unknown) => void) {
    const keys = ["state", "traffic", "log"].map((part) => `${KEY_PREFIX}pace:${quota.account}:${part}`);
    const ceilings = { windows: quota.rates.map(wholeRate), gapMs: evenGapMs(quota.rates) };
    this.#ask = (question) => script(keys, [JSON.stringify({ ...ceilings, ...question })]) as Promise<GrantReply>;
    this.#concurrency = quota.concurrency;
    this.#lateMs = quota.rates.length > 0 ? SLACK_MS : LATE_WITHOUT_CEILING_MS;
    this.#stop = stop;
  }

  listen(listener: PaceListener): void {
    this.#listener = listener;
  }

  heldUntil(): number {
    return this.#denied.held ? this.#denied.until : 0;
  }

  dueAt(cost: number, now: number, waiting: number): number {
    for (let next = this.#grants.peekFront(); next; next = this.#grants.peekFront()) {
      // Used any later, it could crowd the grants that came after it.
      if (next.grant.cost >= cost && now <= next.dueAt + this.#lateMs) return next.dueAt;
      this.#grants.shift();
      this.#report(next.grant, "unused");
    }
    const { until, inLine } = this.#denied;
    if (now < until) return until;
    // The batches behind this one may be of other sizes.
    const count = cost > 1 ? 1 : Math.max(1, Math.min(waiting, this.#concurrency - this.#out.size));
    this.#wish = { cost, count, inLine };
    this.#roundTrip ??= this.#exchange();
    return Number.POSITIVE_INFINITY;
  }

  send(now: number, cost: number): SentRequest {
    const sending = { at: now, cost, refused: false };
    this.#out.set(sending, this.#grants.shift()?.grant as Grant);
    return sending;
  }

  record(sending: SentRequest, { kind, pauseMs = 0 }: Outcome<unknown>, now: number): void {
    if (pauseMs) this.pausedUntil = Math.max(this.pausedUntil, now + pauseMs);
    this.#report(this.#out.get(sending) as Grant, kind === "throttled" ? "refused" : "admitted", pauseMs);
    this.#out.delete(sending);
  }

  /** The last reports still go, since a pause among them is for the others too. */
  async close(): Promise<void> {
    this.#wish = undefined;
    await this.#roundTrip;
  }

  #report(grant: Grant, fate: Report["fate"], pauseMs = 0): void {
    this.#reports.push({ ...grant, fate, pauseMs: Math.min(pauseMs, MAX_TIMER_MS) });
    this.#roundTrip ??= this.#exchange();
  }

  /** One round trip at a time, which carries all that has come up since the last. After a failure there is no other. */
  async #exchange(): Promise<void> {
    try {
      do {
        await new Promise(setImmediate);
        const question = { reports: this.#reports, wish: this.#wish };
        this.#reports = [];
        this.#apply(await this.#ask(question), question.wish);
        // The gate wishes anew if it still has to.
        this.#wish = undefined;
        this.#listener?.wake();
      } while (this.#wish || this.#reports.length > 0);
      this.#roundTrip = undefined;
    } catch (error) {
      // The whole run stops: it is not this provider that failed, so a chain must not go on to the next.
      this.#stop(error);
      this.#listener?.giveUp(`has no pace: ${messageOf(error)}`);
    }
  }

  #apply([redisNow, pausedUntil, grants, askAt, held]: GrantReply, wish: GrantRequest["wish"]): void {
    const offset = performance.now() - redisNow;
    if (pausedUntil > redisNow) this.pausedUntil = Math.max(this.pausedUntil, pausedUntil + offset);
    if (!wish) return;
    for (const [id, at] of grants) this.#grants.push({ grant: { id, at, cost: wish.cost }, dueAt: at + offset });
    this.#denied = { until: askAt ? askAt + offset : 0, held: held === 1, inLine: held === 0 };
  }
}

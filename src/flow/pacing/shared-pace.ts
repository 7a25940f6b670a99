// `--shared-rate redis://…`: a pace that is kept in Redis. Each request needs a grant, so none is sent without Redis.

import Denque from "denque";
import type { Rate } from "../../options/parsers.js";
import { MAX_TIMER_MS } from "../../util/duration.js";
import { messageOf } from "../../util/errors.js";
import { KEY_PREFIX, RedisConnection, type Script } from "../../util/redis.js";
import type { RunContext } from "../context.js";
import { evenGapMs, wholeRate } from "./ceiling.js";
import type { Pace, PaceListener } from "./pace.js";
import type { PaceReport, Pause } from "./pacer.js";
import { Replica } from "./replica.js";
import {
  type Grant,
  type GrantReply,
  type GrantRequest,
  HORIZON_MS,
  type Report,
  SLACK_MS,
  TURNS,
} from "./shared-turns.js";
import type { SentRequest } from "./traffic.js";

export interface Quota {
  /** Equal for all processes that spend this quota. */
  account: string;
  rates: readonly Rate[];
  concurrency: number;
}

/** How late a grant may be used when there is no `--rate` to break, so that a busy process keeps its turns. */
const LATE_WITHOUT_CEILING_MS = 100;
/** A process whose last reply from Redis is older than this reads the new events before it asks for a turn. */
const STALE_MS = 50;
/** Terms cover this many requests more than we ask for, since other processes use up room meanwhile. */
const SPARE_ROOM = 32;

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
  readonly #ask: (wish: GrantRequest["wish"], reports: Report[]) => Promise<GrantReply>;
  readonly #replica = new Replica();
  readonly #stop: (reason: unknown) => void;
  /** `dueAt` is on this process's clock. */
  readonly #grants = new Denque<{ grant: Grant; dueAt: number }>();
  readonly #out = new Map<SentRequest, Grant>();
  readonly #concurrency: number;
  readonly #lateMs: number;
  readonly #reports: Report[] = [];
  #wanted: { cost: number; count: number; inLine: boolean } | undefined;
  /** When Redis last replied, and our clock's lead on its clock. */
  #synced = { at: Number.NEGATIVE_INFINITY, offset: 0 };
  #denied = { until: 0, held: false, inLine: false };
  #hasMissedTurn = false;
  #roundTrip: Promise<void> | undefined;
  #listener: PaceListener | undefined;
  #retryAfter: Pause = { until: 0, header: "Retry-After" };

  constructor(script: Script, quota: Quota, stop: (reason: unknown) => void) {
    const keys = ["state", "events", "log"].map((part) => `${KEY_PREFIX}pace:${quota.account}:${part}`);
    const ceilings = { windows: quota.rates.map(wholeRate), gapMs: evenGapMs(quota.rates) };
    this.#ask = (wish, reports) => {
      const question: GrantRequest = { ...ceilings, cursor: this.#replica.cursor, wish };
      return script(keys, [JSON.stringify(question), JSON.stringify(reports)]) as Promise<GrantReply>;
    };
    this.#concurrency = quota.concurrency;
    this.#lateMs = quota.rates.length > 0 ? SLACK_MS : LATE_WITHOUT_CEILING_MS;
    this.#stop = stop;
  }

  get pause(): Pause {
    const { until, header } = this.#replica.pause;
    const ours = until && until + this.#synced.offset;
    return ours > this.#retryAfter.until ? { until: ours, header } : this.#retryAfter;
  }

  get gapMs(): number {
    return this.#replica.gapMs;
  }

  listen(listener: PaceListener): void {
    this.#listener = listener;
  }

  heldUntil(): number {
    return this.#denied.held ? this.#denied.until : 0;
  }

  dueAt(cost: number, now: number, waiting: number): number {
    // On a busy machine every grant may come too late for an even spacing, so we never give two back in a row for that.
    const lateMs =
      this.#replica.isSpaced && !this.#hasMissedTurn ? Math.min(this.#lateMs, this.#replica.gapMs / 5) : this.#lateMs;
    for (let next = this.#grants.peekFront(); next; next = this.#grants.peekFront()) {
      // A grant that is too late is given back, since its request would leave too close to the next ones.
      if (next.grant.cost >= cost && now <= next.dueAt + lateMs) return next.dueAt;
      this.#grants.shift();
      this.#hasMissedTurn = true;
      this.#report(next.grant);
    }
    const { until, inLine } = this.#denied;
    if (now < until) return until;
    // The batches behind this one may be of other sizes.
    const count = cost > 1 ? 1 : Math.max(1, Math.min(waiting, this.#concurrency - this.#out.size));
    this.#wanted = { cost, count, inLine };
    this.#roundTrip ??= this.#exchange();
    return Number.POSITIVE_INFINITY;
  }

  send(now: number, cost: number): SentRequest {
    this.#hasMissedTurn = false;
    const sending = { number: 0, at: now, cost, others: this.#out.size, refused: false };
    this.#out.set(sending, this.#grants.shift()?.grant as Grant);
    return sending;
  }

  record(sending: SentRequest, reply: PaceReport, now: number): void {
    const pauseMs = reply.pauseMs ? Math.min(reply.pauseMs, MAX_TIMER_MS) : undefined;
    if (reply.pauseMs) this.#pauseUntil(now + reply.pauseMs);
    this.#report(this.#out.get(sending) as Grant, { ...reply, pauseMs });
    this.#out.delete(sending);
  }

  /** Waits until the last reports are sent, since they may hold a pause that the other processes must keep. */
  async close(): Promise<void> {
    this.#wanted = undefined;
    await this.#roundTrip;
  }

  #pauseUntil(until: number): void {
    this.#retryAfter.until = Math.max(this.#retryAfter.until, until);
  }

  #report(grant: Grant, reply?: PaceReport): void {
    this.#reports.push({ ...grant, reply });
    this.#roundTrip ??= this.#exchange();
  }

  /** Makes one round trip at a time, each with all reports since the last. After a failure it makes no more. */
  async #exchange(): Promise<void> {
    try {
      do {
        await new Promise(setImmediate);
        const reports = this.#reports.splice(0);
        const wish = this.#wish(reports);
        this.#apply(await this.#ask(wish, reports), wish);
        // The gate calls `dueAt` again if it still needs a turn.
        this.#wanted = undefined;
        this.#listener?.wake();
      } while (this.#wanted || this.#reports.length > 0);
      this.#roundTrip = undefined;
    } catch (error) {
      // The whole run stops: it is not this provider that failed, so a chain must not go on to the next.
      this.#stop(error);
      this.#listener?.giveUp(`has no pace: ${messageOf(error)}`);
    }
  }

  /** The request for turns. There is none while unread events or an unreported refusal may change the terms. */
  #wish(reports: Report[]): GrantRequest["wish"] {
    const now = performance.now();
    if (!this.#wanted || now > this.#synced.at + STALE_MS || reports.some(({ reply }) => reply?.isRefused)) return;
    const terms = this.#replica.terms(now - this.#synced.offset, this.#wanted.count + SPARE_ROOM);
    return terms.room > 0 ? { ...this.#wanted, terms } : undefined;
  }

  #apply([redisNow, pausedUntil, events, granted, askAt]: GrantReply, wish: GrantRequest["wish"]): void {
    const now = performance.now();
    const offset = now - redisNow;
    this.#replica.apply(events, redisNow);
    this.#synced = { at: performance.now(), offset };
    if (pausedUntil > redisNow) this.#pauseUntil(pausedUntil + offset);
    for (const grant of JSON.parse(granted) as Grant[]) this.#grants.push({ grant, dueAt: grant.at + offset });
    if (askAt) {
      this.#denied = { until: askAt + offset, held: false, inLine: true };
    } else if (this.#replica.terms(redisNow, 1).room === 0) {
      // Another process's reply may end this wait at any moment.
      const heldUntil = this.#replica.heldUntil();
      const held = heldUntil > redisNow;
      const until = Math.min(held ? heldUntil + offset : Number.POSITIVE_INFINITY, now + HORIZON_MS / (held ? 1 : 4));
      this.#denied = { until, held, inLine: false };
    } else if (wish) {
      this.#denied = { until: 0, held: false, inLine: false };
    }
  }
}

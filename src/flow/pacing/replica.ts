// One process's copy of a shared pacer. Every process feeds its copy the same events, so all learn the same limit.
// Times are on Redis's clock.
import { Pacer, type Pause } from "./pacer.js";
import type { Grant, PaceEvent, Report, Terms } from "./shared-turns.js";
import type { SentRequest } from "./traffic.js";

/** A request with no report after this long stops counting as in flight, since its process may have died. */
const LOST_AFTER_MS = 30_000;
const MAX_UNREPORTED = 10_000;

export class Replica {
  readonly #pacer = new Pacer();
  readonly #unreported = new Map<number, SentRequest>();
  #latestAt = 0;
  #sweptAt = 0;
  cursor = "0";

  get pause(): Pause {
    return this.#pacer.pause;
  }

  get gapMs(): number {
    return this.#pacer.gapMs;
  }

  get isSpaced(): boolean {
    return this.#pacer.isSpaced;
  }

  heldUntil(): number {
    return this.#pacer.heldUntil();
  }

  /** What the pacer allows now, for up to `most` requests. */
  terms(now: number, most: number): Terms {
    const pacer = this.#pacer;
    let room = 0;
    while (room < most && Math.max(pacer.pause.until, pacer.heldUntil(room), pacer.roomAt(room)) <= now) room++;
    return { nextAt: pacer.nextAt, gapMs: pacer.gapMs, room };
  }

  apply(events: PaceEvent[], now: number): void {
    for (const [id, [, at, , reports, , grants]] of events) {
      this.cursor = id;
      for (const report of JSON.parse(reports)) this.#record(report, Number(at));
      for (const grant of JSON.parse(grants)) this.#send(grant);
    }
    if (now > this.#sweptAt + 1000) this.#sweep(now);
  }

  #send({ id, at, cost }: Grant): void {
    // Processes with different ceilings may get their turns out of order.
    this.#latestAt = Math.max(this.#latestAt, at);
    this.#unreported.set(id, this.#pacer.send(this.#latestAt, cost));
  }

  #record({ id, reply }: Report, now: number): void {
    const sent = this.#unreported.get(id);
    this.#unreported.delete(id);
    if (sent && reply) this.#pacer.record(sent, reply, now);
    else if (sent) this.#pacer.withdraw(sent, { hasLeft: false });
  }

  #sweep(now: number): void {
    this.#sweptAt = now;
    for (const [id, sent] of this.#unreported) {
      if (sent.at > now - LOST_AFTER_MS) break;
      this.#pacer.withdraw(sent, { hasLeft: true });
      if (this.#unreported.size > MAX_UNREPORTED) this.#unreported.delete(id);
    }
  }
}

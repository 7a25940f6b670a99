// Starts bundles while the reorder buffer has room, and hands on their results as soon as order allows.
import { setImmediate as nextTurn } from "node:timers/promises";
import Denque from "denque";
import type { Pool } from "./pool.js";

/** Starts one piece of work. */
export type Start<Out> = () => Out | Promise<Out>;

export interface OrderOptions<Bundle, Out> {
  /** A bundle's work, as pieces in output order. */
  split: (bundle: Bundle) => Start<Out | Out[]>[];
  pool: Pool;
  /** The share of the buffer that a bundle fills; 1 is all of it. */
  weigh: (bundle: Bundle) => number;
  ordered: boolean;
  /** Aborted by the caller to stop the run, and here when the consumer leaves. */
  stop: AbortController;
}

const STARTS_PER_TICK = 128;
/** Each write wakes another thread or process, which costs as much as several rows. */
const GATHER_MS = 10;

interface Piece<Out> {
  weight: number;
  done: boolean;
  value?: Out | Out[];
}

/** Lets one waiter sleep until something changes. */
class Notifier {
  #wake: (() => void) | undefined;

  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  /** Wakes the waiter after this tick of the event loop, so that results that come together are written together. */
  notify(): void {
    if (this.#wake) setImmediate(this.#wake);
    this.#wake = undefined;
  }
}

class ReorderBuffer<Bundle, Out> {
  readonly #options: OrderOptions<Bundle, Out>;
  readonly #pieces = new Denque<Piece<Out>>();
  readonly #room = new Notifier();
  readonly progress = new Notifier();
  #load = 0;
  running = 0;
  feeding = true;
  failure: { error: unknown } | undefined;

  constructor(options: OrderOptions<Bundle, Out>) {
    this.#options = options;
    options.pool.join({ take: () => void (options.pool.saturated || this.#room.notify()) });
  }

  async feed(bundles: AsyncIterable<Bundle>): Promise<void> {
    try {
      for await (const bundle of bundles) {
        if (this.feeding) await this.#start(bundle);
        while (this.#load >= 1 && this.feeding) await this.#room.wait();
        if (!this.feeding) break;
      }
      this.#endFeeding();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Stops starting work. Only the first failure is kept, since the others follow from it. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.#endFeeding();
  }

  takeReady(): Out[] {
    const ready: Out[] = [];
    while (this.#pieces.peekFront()?.done) {
      const piece = this.#pieces.shift() as Piece<Out>;
      this.#load -= piece.weight;
      if (!Array.isArray(piece.value)) ready.push(piece.value as Out);
      else for (const value of piece.value) ready.push(value);
    }
    if (this.#load < 1) this.#room.notify();
    return ready;
  }

  /** Lets results gather for a moment, unless no more are coming or the buffer needs their room. */
  async gather(): Promise<void> {
    let isOver = false;
    const timer = setTimeout(() => {
      isOver = true;
      this.progress.notify();
    }, GATHER_MS);
    while (!isOver && this.running > 0 && this.#load < 1) await this.progress.wait();
    clearTimeout(timer);
  }

  async #start(bundle: Bundle): Promise<void> {
    const { split, weigh, pool } = this.#options;
    const starts = split(bundle);
    const weight = weigh(bundle) / starts.length;
    for (let from = 0; from < starts.length && this.feeding; from += STARTS_PER_TICK) {
      for (const start of starts.slice(from, from + STARTS_PER_TICK)) this.#add(start(), weight);
      this.progress.notify();
      // Started rows reach the pool's queue only after this tick.
      await nextTurn();
      while (pool.saturated && this.feeding) await this.#room.wait();
    }
  }

  #add(work: ReturnType<Start<Out | Out[]>>, weight: number): void {
    const { ordered } = this.#options;
    this.#load += weight;
    if (!(work instanceof Promise)) {
      this.#pieces.push({ weight, done: true, value: work });
      return;
    }
    const piece: Piece<Out> = { weight, done: false, value: undefined };
    if (ordered) this.#pieces.push(piece);
    this.running++;
    work.then(
      (value) => {
        piece.value = value;
        piece.done = true;
        this.running--;
        if (!ordered) this.#pieces.push(piece);
        this.progress.notify();
      },
      (error) => {
        this.running--;
        this.fail(error);
      },
    );
  }

  #endFeeding(): void {
    this.feeding = false;
    this.#room.notify();
    this.progress.notify();
  }
}

/** After a failure it lets the started work settle, yields the finished leading results, and then throws. */
export async function* inOrder<Bundle, Out>(
  bundles: AsyncIterable<Bundle>,
  options: OrderOptions<Bundle, Out>,
): AsyncGenerator<Out[]> {
  const { stop } = options;
  const buffer = new ReorderBuffer(options);
  stop.signal.throwIfAborted();
  stop.signal.addEventListener("abort", () => buffer.fail(stop.signal.reason));
  void buffer.feed(bundles);
  try {
    for (;;) {
      const ready = buffer.takeReady();
      if (ready.length > 0) {
        yield ready;
        await buffer.gather();
      } else if (buffer.feeding || buffer.running > 0) await buffer.progress.wait();
      else break;
    }
    if (buffer.failure) throw stop.signal.aborted ? stop.signal.reason : buffer.failure.error;
  } finally {
    if (buffer.feeding || buffer.running > 0) stop.abort();
    while (buffer.running > 0) await buffer.progress.wait();
  }
}

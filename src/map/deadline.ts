import { MAX_TIMER_MS } from "../util/duration.js";

/** A time limit whose clock stops while any wait given to `pauseDuring` is pending. */
export class Deadline {
  readonly #expire: () => void;
  #leftMs: number;
  #since = 0;
  #waits = 0;
  #timer: NodeJS.Timeout | undefined;
  #over = false;

  constructor(ms: number, expire: () => void) {
    this.#leftMs = Math.min(ms, MAX_TIMER_MS);
    this.#expire = expire;
    this.#run();
  }

  async pauseDuring<Value>(wait: Promise<Value>): Promise<Value> {
    if (this.#waits++ === 0) {
      clearTimeout(this.#timer);
      this.#leftMs -= performance.now() - this.#since;
    }
    try {
      return await wait;
    } finally {
      if (--this.#waits === 0 && !this.#over) this.#run();
    }
  }

  clear(): void {
    this.#over = true;
    clearTimeout(this.#timer);
  }

  #run(): void {
    this.#since = performance.now();
    this.#timer = setTimeout(this.#expire, Math.max(0, this.#leftMs));
  }
}

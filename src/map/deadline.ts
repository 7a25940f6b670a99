import { awakeMs, setAwakeTimeout } from "../util/clock.js";

/** A time limit whose clock stops while any wait given to `pauseDuring` is pending. */
export class Deadline {
  readonly #expire: () => void;
  #leftMs: number;
  #since = 0;
  #waits = 0;
  #cancel = (): void => {};
  #over = false;

  constructor(ms: number, expire: () => void) {
    this.#leftMs = ms;
    this.#expire = expire;
    this.#run();
  }

  async pauseDuring<Value>(wait: Promise<Value>): Promise<Value> {
    if (this.#waits++ === 0) {
      this.#cancel();
      this.#leftMs -= awakeMs() - this.#since;
    }
    try {
      return await wait;
    } finally {
      if (--this.#waits === 0 && !this.#over) this.#run();
    }
  }

  clear(): void {
    this.#over = true;
    this.#cancel();
  }

  #run(): void {
    this.#since = awakeMs();
    this.#cancel = setAwakeTimeout(this.#expire, Math.max(0, this.#leftMs));
  }
}

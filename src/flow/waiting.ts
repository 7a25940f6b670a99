// The calls that wait at a gate, and which of them goes next.
import Denque from "denque";

/** Stepping by this share of the queue, and wrapping round, spreads any number of picks evenly over it. */
const GOLDEN_RATIO = 0.618;

export interface Pick<Call> {
  call: Call;
  remove: () => void;
}

export class Waiting<Call> {
  readonly refused = new Denque<Call>();
  readonly faulted = new Denque<Call>();
  readonly fresh = new Denque<Call>();
  #samples = 0;

  get length(): number {
    return this.refused.length + this.faulted.length + this.fresh.length;
  }

  /** The oldest call, but a refused one only if `mayRetry` says so. */
  next(mayRetry: (call: Call) => boolean): Pick<Call> | undefined {
    const refused = this.refused.peekFront();
    const queue = refused && mayRetry(refused) ? this.refused : this.faulted.isEmpty() ? this.fresh : this.faulted;
    const call = queue.peekFront();
    return call && { call, remove: () => queue.shift() };
  }

  /** The fresh call that is farthest from those that failed. */
  farthest(): Pick<Call> | undefined {
    const call = this.fresh.peekBack();
    return call && { call, remove: () => this.fresh.pop() };
  }

  /** A fresh call from anywhere in the queue, beginning with the farthest. */
  sample(): Pick<Call> | undefined {
    const index = this.fresh.length - 1 - Math.floor(((this.#samples * GOLDEN_RATIO) % 1) * this.fresh.length);
    const call = this.fresh.peekAt(index);
    const remove = (): void => {
      this.#samples++;
      this.fresh.removeOne(index);
    };
    return call && { call, remove };
  }

  *drain(): Generator<Call> {
    for (const queue of [this.refused, this.faulted, this.fresh]) while (!queue.isEmpty()) yield queue.shift() as Call;
  }
}

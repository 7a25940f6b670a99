export interface Taker {
  /** There is room now. */
  take: () => void;
  /** How many of its calls wait for their first turn. */
  backlog?: () => number;
}

const LEAST_BACKLOG = 128;
const BACKLOG_FOR_EACH_SLOT = 4;

/** The bound on requests in flight, which all the services of a run share. */
export class Pool {
  #free: number;
  readonly #enough: number;
  readonly #takers: Taker[] = [];

  constructor(size: number) {
    this.#free = size;
    this.#enough = Math.max(LEAST_BACKLOG, BACKLOG_FOR_EACH_SLOT * size);
  }

  get hasRoom(): boolean {
    return this.#free > 0;
  }

  /** Enough waits to keep it busy. A row that is started costs ten times the memory of one that is only read. */
  get crowded(): boolean {
    return this.#takers.reduce((sum, { backlog }) => sum + (backlog?.() ?? 0), 0) >= this.#enough;
  }

  /** The latest to join is asked first: it works on rows that an earlier one passed on, which are older. */
  join(taker: Taker): void {
    this.#takers.unshift(taker);
  }

  take(): void {
    this.#free--;
  }

  release(): void {
    this.#free++;
    for (const { take } of this.#takers) take();
  }
}

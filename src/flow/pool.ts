export interface PoolClient {
  /** Called when a slot may be free. */
  take: () => void;
  /** How many of its calls wait for their first turn. */
  backlog?: () => number;
}

const MIN_BACKLOG = 128;
const BACKLOG_PER_SLOT = 4;

/** The bound on requests in flight, which all the services of a run share. */
export class Pool {
  #free: number;
  readonly #maxBacklog: number;
  readonly #clients: PoolClient[] = [];

  constructor(size: number) {
    this.#free = size;
    this.#maxBacklog = Math.max(MIN_BACKLOG, BACKLOG_PER_SLOT * size);
  }

  get hasRoom(): boolean {
    return this.#free > 0;
  }

  /** Enough calls are queued to keep the pool busy. A started row takes ten times the memory of one that is only read. */
  get saturated(): boolean {
    return this.#clients.reduce((sum, { backlog }) => sum + (backlog?.() ?? 0), 0) >= this.#maxBacklog;
  }

  /** The latest client is served first: later in a chain, it has the older rows. */
  join(client: PoolClient): void {
    this.#clients.unshift(client);
  }

  take(): void {
    this.#free--;
  }

  release(): void {
    this.#free++;
    for (const { take } of this.#clients) take();
  }
}

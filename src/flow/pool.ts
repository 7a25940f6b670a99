/** The bound on requests in flight, which all the services of a run share. */
export class Pool {
  #free: number;
  readonly #takers: (() => void)[] = [];

  constructor(size: number) {
    this.#free = size;
  }

  get hasRoom(): boolean {
    return this.#free > 0;
  }

  /** The latest to join is asked first: it works on rows that an earlier one passed on, which are older. */
  onRoom(take: () => void): void {
    this.#takers.unshift(take);
  }

  take(): void {
    this.#free--;
  }

  release(): void {
    this.#free++;
    for (const take of this.#takers) take();
  }
}

export type Defer = (cleanUp: () => unknown) => void;

/** Clean-ups that run latest first, as in Go's `defer`. */
export class CleanupStack {
  readonly #cleanUps: (() => unknown)[] = [];

  readonly defer: Defer = (cleanUp) => void this.#cleanUps.push(cleanUp);

  /** Runs them all, and then throws the first error, if any failed. */
  async close(): Promise<void> {
    const errors: unknown[] = [];
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }
}

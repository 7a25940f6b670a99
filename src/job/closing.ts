// Closes a generator in the two cases that the language leaves open: before its first value, and while nobody pulls.

/** After an abort the generator ends at once, and the next pull gets the signal's reason. `create` gets a copy of the signal. */
export function closingEarly<Item>(
  create: (signal: AbortSignal) => AsyncGenerator<Item, void, undefined>,
  closeUnstarted: () => Promise<void>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item, void, undefined> {
  type Step = Promise<IteratorResult<Item, void>>;
  const copy = new AbortController();
  const inner = create(copy.signal);
  const [pull, leave, fail] = [inner.next.bind(inner), inner.return.bind(inner), inner.throw.bind(inner)];
  let hasStarted = false;
  /** The end that an abort brought about, until the caller has been told of it. */
  let aborted: Step | undefined;
  const release = (): void => {
    signal?.removeEventListener("abort", abort);
    aborted = undefined;
  };
  const end = async (step: () => Step): Step => {
    const closing = hasStarted ? undefined : closeUnstarted();
    hasStarted = true;
    release();
    return step().finally(() => closing);
  };
  const abort = (): void => {
    copy.abort(signal?.reason);
    aborted = end(() => fail(signal?.reason));
    aborted.catch(() => {});
  };
  if (signal?.aborted) abort();
  else signal?.addEventListener("abort", abort);
  return Object.assign(inner, {
    async next(): Step {
      hasStarted = true;
      try {
        const step = await (aborted ?? pull());
        if (step.done) release();
        return step;
      } catch (error) {
        release();
        throw error;
      }
    },
    return: (value: undefined): Step => end(() => leave(value)),
    throw: (error: unknown): Step => end(() => fail(error)),
  });
}

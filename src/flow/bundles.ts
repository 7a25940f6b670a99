// Groups a stream into bundles, without keeping a slow writer waiting for a full one.

export interface BundleOptions<Item> {
  size: number;
  /** How long the oldest item may wait for company; none where the source never idles. */
  lingerMs: number | undefined;
  /** A bundle closes early once its items weigh 1 together, so that huge items keep memory bounded too. */
  weigh?: (item: Item) => number;
}

export const LINGERED = Symbol("lingered");

/** The promise's value, or LINGERED if `ms` pass first. The promise can be awaited again. */
export async function within<Value>(promise: Promise<Value>, ms: number): Promise<Value | typeof LINGERED> {
  let timer: NodeJS.Timeout | undefined;
  const lingered = new Promise<typeof LINGERED>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, ms), LINGERED);
  });
  try {
    return await Promise.race([promise, lingered]);
  } finally {
    clearTimeout(timer);
  }
}

export async function* bundle<Item>(
  source: AsyncIterable<Item[]>,
  options: BundleOptions<Item>,
): AsyncGenerator<Item[]> {
  const { size, lingerMs, weigh } = options;
  const iterator = source[Symbol.asyncIterator]();
  let items: Item[] = [];
  let weight = 0;
  let openedAt = 0;
  const close = (): Item[] => {
    const closed = items;
    [items, weight] = [[], 0];
    return closed;
  };
  try {
    for (;;) {
      const reading = iterator.next();
      if (lingerMs !== undefined && items.length > 0) {
        if ((await within(reading, openedAt + lingerMs - performance.now())) === LINGERED) yield close();
      }
      const next = await reading;
      if (next.done) break;
      for (const item of next.value) {
        if (items.push(item) === 1) openedAt = performance.now();
        weight += weigh?.(item) ?? 0;
        if (items.length >= size || weight >= 1) yield close();
      }
    }
  } catch (error) {
    // What was read before the trouble is still good.
    if (items.length > 0) yield close();
    throw error;
  } finally {
    // Not awaited: a read from an idle pipe may be pending.
    iterator.return?.().catch(() => {});
  }
  if (items.length > 0) yield close();
}

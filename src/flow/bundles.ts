// Groups a stream into bundles, without keeping a slow writer waiting for a full one.
import { TIMED_OUT, withTimeout } from "../util/duration.js";

export interface BundleOptions<Item> {
  size: number;
  /** How long the oldest item may wait for the bundle to fill. Unset for a source that never idles. */
  lingerMs: number | undefined;
  /** A bundle closes early once its items weigh 1 together, so that huge items keep memory bounded too. */
  weigh?: (item: Item) => number;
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
        if ((await withTimeout(reading, openedAt + lingerMs - performance.now())) === TIMED_OUT) yield close();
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
    // The items that were read before the error are still good.
    if (items.length > 0) yield close();
    throw error;
  } finally {
    // Not awaited: a read from an idle pipe may be pending.
    iterator.return?.().catch(() => {});
  }
  if (items.length > 0) yield close();
}

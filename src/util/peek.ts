// Looks at the start of a stream without using it up.
import { TIMED_OUT, withTimeout } from "./duration.js";

/** How long to wait on a slow pipe for more lines to guess a format from. */
export const PIPE_WAIT_MS = 50;

export interface Peeked<Chunk> {
  head: Chunk[];
  /** The head is all there is. */
  ended: boolean;
  /** The whole stream, head included. */
  all: AsyncIterable<Chunk>;
}

export interface PeekOptions<Chunk> {
  /** Reading goes on until this holds, however long it takes. */
  hasMinimum: (head: Chunk[]) => boolean;
  /** And then until this holds, or the stream sends nothing for `maxWaitMs`. It is called once at the start and once after each chunk. */
  hasEnough?: (head: Chunk[]) => boolean;
  maxWaitMs?: number;
  /** The clock that measures the wait, in milliseconds. */
  now?: () => number;
}

export async function peek<Chunk>(stream: AsyncIterable<Chunk>, options: PeekOptions<Chunk>): Promise<Peeked<Chunk>> {
  const { hasMinimum, hasEnough = hasMinimum, maxWaitMs, now = () => performance.now() } = options;
  const iterator = stream[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  let reading: Promise<IteratorResult<Chunk>> | undefined;
  let ended = false;
  let satisfiedAt = now();
  while (!ended && !hasEnough(head)) {
    reading = iterator.next();
    const mustWait = maxWaitMs === undefined || !hasMinimum(head);
    const next = await (mustWait ? reading : withTimeout(reading, satisfiedAt + maxWaitMs - now())).catch((error) => {
      // An error past the minimum is thrown again by `all`, after the good chunks.
      if (hasMinimum(head)) return TIMED_OUT;
      throw error;
    });
    if (typeof next === "symbol") break;
    if (mustWait) satisfiedAt = now();
    reading = undefined;
    if (next.done) ended = true;
    else head.push(next.value);
  }
  async function* all(): AsyncGenerator<Chunk> {
    yield* head;
    for (let next = await (reading ?? iterator.next()); !next.done; next = await iterator.next()) yield next.value;
  }
  return { head, ended, all: all() };
}

export function totalLength(chunks: { length: number }[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}

// Looks at the start of a stream without using it up.
import { LINGERED, within } from "../flow/bundles.js";

/** How long a slow pipe may keep us waiting for more lines to guess from. */
export const PIPE_PATIENCE_MS = 50;

export interface Peeked<Chunk> {
  head: Chunk[];
  /** The head is all there is. */
  ended: boolean;
  /** The whole stream, head included. */
  all: AsyncIterable<Chunk>;
}

export interface Appetite<Chunk> {
  /** Reading goes on until this holds, however long it takes. */
  needs: (head: Chunk[]) => boolean;
  /** And then until this holds, or the stream falls silent for `patienceMs`. */
  likes?: (head: Chunk[]) => boolean;
  patienceMs?: number;
}

export async function peek<Chunk>(stream: AsyncIterable<Chunk>, appetite: Appetite<Chunk>): Promise<Peeked<Chunk>> {
  const { needs, likes = needs, patienceMs } = appetite;
  const iterator = stream[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  let reading: Promise<IteratorResult<Chunk>> | undefined;
  let ended = false;
  let satisfiedAt = performance.now();
  while (!ended && !likes(head)) {
    reading = iterator.next();
    const patient = patienceMs === undefined || !needs(head);
    const next = await (patient ? reading : within(reading, satisfiedAt + patienceMs - performance.now())).catch(
      (error) => {
        // Trouble further on is for the reader to meet, after the good rows.
        if (needs(head)) return LINGERED;
        throw error;
      },
    );
    if (typeof next === "symbol") break;
    if (patient) satisfiedAt = performance.now();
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

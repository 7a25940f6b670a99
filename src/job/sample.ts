// The input's first rows, from which a task learns about the data. They are the same whatever part of it a run takes.

import type { InputRow } from "../table/row.js";
import { peek } from "../util/peek.js";

export const MAX_SAMPLE_ROWS = 1000;
/** A pipe that keeps us waiting for longer is judged by the rows that have come. */
const MAX_WAIT_MS = 100;

interface SampleOptions {
  /** Unset for a source that never idles. */
  lingerMs: number | undefined;
  /** The sample ends early once its rows weigh 1 together. */
  weigh: (row: InputRow) => number;
  /** Whether to wait for a first row, however long it takes. */
  needsRow: boolean;
}

interface Sampled {
  sample: InputRow[];
  /** The sample is all there is. */
  ended: boolean;
  /** The whole stream, sample included. */
  all: AsyncIterable<InputRow[]>;
}

export async function readSample(
  chunks: AsyncIterable<InputRow[]>,
  { lingerMs, weigh, needsRow }: SampleOptions,
): Promise<Sampled> {
  const sample: InputRow[] = [];
  let weight = 0;
  const isFull = (): boolean => sample.length >= MAX_SAMPLE_ROWS || weight >= 1;
  const { ended, all } = await peek(chunks, {
    hasMinimum: () => !needsRow || sample.length > 0,
    hasEnough(head) {
      for (const row of head.at(-1) ?? []) {
        if (isFull()) break;
        sample.push(row);
        weight += weigh(row);
      }
      return isFull();
    },
    maxWaitMs: lingerMs && Math.min(lingerMs, MAX_WAIT_MS),
    // Only idle time counts, so that the time spent on parsing cannot cut a fast pipe's sample short.
    now: () => performance.eventLoopUtilization().idle,
  });
  return { sample, ended, all };
}

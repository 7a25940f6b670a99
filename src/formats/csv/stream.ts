// Passes a file's text through the cutter, without letting an open quote hold up a slow pipe for good.
import { withTimeout } from "../../util/duration.js";
import type { CsvCutter } from "./cutter.js";
import type { CsvRecord } from "./record.js";

/** How long a pipe may keep us waiting inside one quoted cell before its lines are judged. */
const MAX_QUOTE_WAIT_MS = 2000;

export async function* streamRecords(
  text: AsyncIterable<string>,
  cutter: CsvCutter,
  live: boolean,
): AsyncGenerator<CsvRecord[]> {
  const chunks = text[Symbol.asyncIterator]();
  // Only the time spent waiting counts, since a slow provider holds up reading too.
  let waitedMs = 0;
  let awaitedLine: number | undefined;
  let reading: Promise<IteratorResult<string>> | undefined;
  while (true) {
    reading ??= chunks.next();
    const line = live ? cutter.openQuoteLine : undefined;
    if (line !== awaitedLine) [awaitedLine, waitedMs] = [line, 0];
    const start = performance.now();
    const next = await (line === undefined ? reading : withTimeout(reading, MAX_QUOTE_WAIT_MS - waitedMs));
    waitedMs += performance.now() - start;
    if (typeof next === "symbol") {
      waitedMs = 0;
      if (cutter.holdsRows()) yield* cutter.giveUpQuote();
      continue;
    }
    reading = undefined;
    if (next.done) return yield* cutter.end();
    yield* cutter.cut(next.value);
  }
}

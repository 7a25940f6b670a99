// Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere. Log lines go above the bar.

import type { Usage } from "../flow/outcome.js";
import type { Tally } from "../job/tally.js";
import { formatDuration } from "../util/duration.js";
import type { Log } from "../util/log.js";
import { count } from "../util/numbers.js";

export interface Gauges {
  tally: Tally;
  usage: Usage;
  expectedRows: () => number | undefined;
}

/** What a bar or a line shows. */
export interface Meter {
  describe: () => string;
  /** From 0 to 1. */
  share: () => number;
  /** For a log in JSON. */
  details?: () => Record<string, number>;
}

const REDRAW_MS = 200;
const PLAIN_LINE_MS = 10_000;
const CLEAR_LINE = "\r\x1b[K";
const BAR_WIDTH = 16;
/** cli-progress saves the cursor's position and returns to it at the end, which would write over the lines in between. */
const SAVE_AND_RESTORE_CURSOR = ["\x1b7", "\x1b8"];
/** The terminal echoes Ctrl-C as `^C` after the bar, and a line that wrapped could not be cleared. */
const MARGIN = 3;

function describeProgress({ tally, usage, expectedRows }: Gauges): string {
  const total = expectedRows();
  const perSecond = (1000 * tally.rows) / tally.elapsedMs;
  const done = total === undefined ? count(tally.rows, "rows") : `${tally.rows}/${total} rows`;
  const eta =
    total === undefined || perSecond === 0 ? "?" : formatDuration(1000 * Math.ceil((total - tally.rows) / perSecond));
  const rate = perSecond.toFixed(perSecond < 10 ? 1 : 0);
  return `${done} | ${rate}/s | ETA ${eta} | ${usage.throttled} throttled | ${tally.statuses.error} errors`;
}

export function rowMeter(gauges: Gauges): Meter {
  return {
    describe: () => describeProgress(gauges),
    share: () => gauges.tally.rows / (gauges.expectedRows() || Number.POSITIVE_INFINITY),
    details: () => ({ rows: gauges.tally.rows }),
  };
}

export class Progress {
  #timer: NodeJS.Timeout | undefined;
  #removeBar: (() => void) | undefined;

  /** The bar only ever rewrites the cursor's own line. It sets no mode and saves no position, so even kill -9 leaves none. */
  async startBar({ describe, share }: Meter): Promise<void> {
    const { SingleBar, Presets } = (await import("cli-progress")).default;
    const { stderr } = process;
    const { write } = stderr;
    let line: "empty" | "bar" | "text" = "empty";
    const clear = (): void => {
      if (line === "bar") write.call(stderr, CLEAR_LINE);
    };
    const draw = (text: string): boolean => {
      if (line === "text" || SAVE_AND_RESTORE_CURSOR.includes(text)) return true;
      line = "bar";
      return write.call(stderr, text);
    };
    // Whatever is printed, by the log, by Node or by the user's function, takes the bar's line.
    stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      clear();
      if (chunk.length > 0) line = String(chunk).endsWith("\n") ? "empty" : "text";
      return Reflect.apply(write, stderr, [chunk, ...rest]);
    };
    const stream = { isTTY: true, columns: Number.POSITIVE_INFINITY, write: draw } as unknown as NodeJS.WritableStream;
    const options = { linewrap: true, clearOnComplete: true, forceRedraw: true, fps: 1000 / REDRAW_MS };
    const bar = new SingleBar(
      { ...options, stream, format: "{bar} {text}", barsize: BAR_WIDTH },
      Presets.shades_classic,
    );
    const text = (): object => ({
      text: describe().slice(0, Math.max(0, (stderr.columns || 80) - BAR_WIDTH - 1 - MARGIN)),
    });
    this.#removeBar = (): void => {
      bar.stop();
      stderr.write = write;
    };
    bar.start(1, 0, text());
    this.#timer = setInterval(() => bar.update(share(), text()), REDRAW_MS).unref();
  }

  startLines({ describe, details }: Meter, log: Log): void {
    const show = (): void => log.info(describe(), details?.());
    this.#timer = setInterval(show, PLAIN_LINE_MS).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#removeBar?.();
    this.#removeBar = undefined;
  }
}

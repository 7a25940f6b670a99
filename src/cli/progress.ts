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

function barLine({ describe, share }: Meter): string {
  const filled = Math.round(BAR_WIDTH * Math.min(1, share() || 0));
  const line = `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${describe()}`;
  return line.slice(0, Math.max(0, (process.stderr.columns || 80) - MARGIN));
}

export class Progress {
  #timer: NodeJS.Timeout | undefined;
  #removeBar: (() => void) | undefined;

  /** The bar only ever rewrites the cursor's own line. It sets no mode and saves no position, so even kill -9 leaves none. */
  startBar(meter: Meter): void {
    const { stderr } = process;
    const { write } = stderr;
    let line: "empty" | "bar" | "text" = "empty";
    const clear = (): void => {
      if (line === "bar") write.call(stderr, CLEAR_LINE);
    };
    const draw = (): void => {
      if (line === "text") return;
      write.call(stderr, `\r${barLine(meter)}\x1b[K`);
      line = "bar";
    };
    // Whatever is printed, by the log, by Node or by the user's function, takes the bar's line.
    stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      clear();
      if (chunk.length > 0) line = String(chunk).endsWith("\n") ? "empty" : "text";
      return Reflect.apply(write, stderr, [chunk, ...rest]);
    };
    this.#removeBar = (): void => {
      clear();
      stderr.write = write;
    };
    draw();
    this.#timer = setInterval(draw, REDRAW_MS).unref();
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

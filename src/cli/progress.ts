// Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere. Log lines go above the bar.

import type { SingleBar } from "cli-progress";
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
  #bar: SingleBar | undefined;
  #timer: NodeJS.Timeout | undefined;

  print(line: string): void {
    process.stderr.write(`${this.#bar ? CLEAR_LINE : ""}${line}\n`);
  }

  async startBar({ describe, share }: Meter): Promise<void> {
    const { SingleBar } = (await import("cli-progress")).default;
    // `linewrap` leaves the terminal's modes alone, so that even kill -9 cannot leave it changed.
    const options = { linewrap: true, clearOnComplete: true, forceRedraw: true, barsize: 16 };
    const bar = new SingleBar({ ...options, format: "{bar} {text}", barCompleteChar: "█", barIncompleteChar: "░" });
    const text = (): object => ({
      text: describe().slice(0, Math.max(0, (process.stderr.columns || 80) - 18)),
    });
    bar.start(1, 0, text());
    this.#bar = bar;
    this.#timer = setInterval(() => bar.update(share(), text()), REDRAW_MS).unref();
  }

  startLines({ describe, details }: Meter, log: Log): void {
    const show = (): void => log.info(describe(), details?.());
    this.#timer = setInterval(show, PLAIN_LINE_MS).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
    if (this.#bar) {
      this.#bar.stop();
      process.stderr.write(CLEAR_LINE);
    }
    this.#bar = undefined;
  }
}

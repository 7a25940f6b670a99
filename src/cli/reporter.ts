// Everything that a row command tells the user, and the exit code that it ends with.
import { writeFileSync } from "node:fs";
import type { Context } from "../task/context.js";
import { EXIT, fileError, GeosluiceError } from "../util/errors.js";
import type { Log, Usage } from "../flow/outcome.js";
import { findTarget } from "../io/destination.js";
import { createLog, type LogOptions, shows } from "./log.js";
import { Progress } from "./progress.js";
import { describeSummary, Tally } from "./summary.js";
import { Secrets } from "../util/secrets.js";
import { describePlan } from "../store/dry-run.js";
import type { OutputRow } from "../table/row.js";

export interface ReportOptions extends LogOptions {
  output?: string;
  summary?: string;
  minMatch?: number;
}

const ERRORS_SHOWN = 5;

export class Reporter {
  readonly secrets = new Secrets();
  readonly log: Log;
  /** For what the user asked to see. */
  readonly #logAlways: Log;
  readonly #options: ReportOptions;
  readonly #tally = new Tally();
  readonly #progress = new Progress();
  #began = false;

  constructor(options: ReportOptions) {
    this.#options = options;
    const print = (line: string): void => this.#progress.print(line);
    this.log = createLog(options, this.secrets, print);
    this.#logAlways = createLog({ ...options, quiet: false, logLevel: "info" }, this.secrets, print);
  }

  async begin(usage: Usage, expectedRows: () => number | undefined): Promise<void> {
    const { logFormat, output, summary } = this.#options;
    // A summary that cannot be written is better found before anything is paid for.
    findTarget(summary);
    this.#began = true;
    const gauges = { tally: this.#tally, usage, expectedRows };
    const rowsShareScreen = process.stdout.isTTY && output === undefined;
    const animated = process.stderr.isTTY && process.env.TERM !== "dumb" && logFormat === "text" && !rowsShareScreen;
    if (animated && shows(this.#options, "info")) await this.#progress.startBar(gauges);
    else this.#progress.startLines(gauges, this.log);
  }

  count(rows: OutputRow[]): void {
    for (const row of rows) {
      if (!row.mark) this.#tally.add(row);
      if (row.error === undefined || row.status !== "error" || this.#tally.statuses.error > ERRORS_SHOWN) continue;
      const place = `${row.file}, line ${row.line}: `;
      this.log.warn((row.error.startsWith(place) ? row.error : place + row.error).slice(0, 400));
    }
  }

  /** In a dry run, a row has no result to count. */
  countUnsent(rows: OutputRow[]): void {
    this.#tally.rows += rows.length;
  }

  /** `failure` is what ended the run early, if anything did. Returns the exit code. */
  end({ usage, ledger }: Context, failure: unknown): number {
    this.#progress.stop();
    const plan = failure === undefined ? ledger.dryRun?.plan(this.#tally.rows) : undefined;
    const summary = {
      ...this.#tally.summary(usage),
      ...(plan && { lookups: plan.lookups, cache_hits: plan.cache_hits, dry_run: plan }),
    };
    const readerLeft = failure instanceof GeosluiceError && failure.exitCode === EXIT.done;
    let exitCode: number = EXIT.done;
    if (plan) {
      this.#logAlways.info(describePlan(plan), plan);
    } else if (!readerLeft) {
      if (this.#began) this.log.info(describeSummary(summary), summary);
      const mistaken =
        !(failure instanceof GeosluiceError) || [EXIT.usage, EXIT.keyRefused].some((code) => code === failure.exitCode);
      const worthAdvice = usage.lookups > 0 || !mistaken;
      exitCode =
        failure === undefined ? this.#judge() : this.#explain(failure, worthAdvice ? ledger.advice() : undefined);
    }
    const file = this.#options.summary;
    try {
      if (file !== undefined)
        writeFileSync(file === "-" ? 2 : file, `${this.secrets.redactData(JSON.stringify(summary))}\n`);
    } catch (error) {
      if (this.#began) return this.#explain(fileError("write", file as string, error));
    }
    return exitCode;
  }

  #judge(): number {
    const { minMatch = 0 } = this.#options;
    const rate = this.#tally.matchRate();
    const errors = this.#tally.statuses.error;
    if (rate < minMatch)
      this.log.error(`the share of ok rows is ${Math.floor(rate * 1e4) / 1e4}, below --min-match ${minMatch}`);
    if (errors > 0) this.log.error(`${errors} of ${this.#tally.rows} rows ended in error`);
    return errors > 0 || rate < minMatch ? EXIT.rowsFailed : EXIT.done;
  }

  #explain(failure: unknown, advice?: string): number {
    if (failure instanceof GeosluiceError) {
      this.log.error(advice ? `${failure.message}\n${advice}` : failure.message);
      return failure.exitCode;
    }
    this.log.error(`this is a bug; please report it. ${failure instanceof Error ? failure.stack : failure}`);
    return EXIT.usage;
  }
}

// Everything that a row command tells the user, and the exit code that it ends with.

import { writeFileSync } from "node:fs";
import type { Usage } from "../flow/outcome.js";
import { findTarget } from "../io/destination.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { DryRunLedger, describePlan } from "../store/dry-run.js";
import type { OutputRow } from "../table/row.js";
import type { Context } from "../task/context.js";
import { atLine, fileError, GeosluiceError, hasKind } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { Secrets } from "../util/secrets.js";
import { EXIT } from "./exit-codes.js";
import { createLog, shows } from "./log.js";
import { Progress } from "./progress.js";
import { describeSummary, Tally } from "./summary.js";

type ReportOptions = Settings<RowCommand>;

const ERRORS_SHOWN = 5;

export class Reporter {
  readonly secrets = new Secrets();
  readonly log: Log;
  readonly #options: ReportOptions;
  readonly #tally = new Tally();
  readonly #progress = new Progress();
  #began = false;

  constructor(options: ReportOptions) {
    this.#options = options;
    this.log = this.#createLog(options);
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
      if (!row.progressMarker) this.#tally.add(row);
      if (row.error === undefined || row.status !== "error" || this.#tally.statuses.error > ERRORS_SHOWN) continue;
      const place = `${atLine(row.file, row.line)}: `;
      this.log.warn((row.error.startsWith(place) ? row.error : place + row.error).slice(0, 400));
    }
  }

  /** `failure` is what ended the run early, if anything did. Returns the exit code. */
  end({ usage, ledger }: Context, failure: unknown): number {
    this.#progress.stop();
    const plan = this.#began && failure === undefined && ledger instanceof DryRunLedger ? ledger.plan() : undefined;
    const summary = {
      ...this.#tally.summary(usage),
      ...(plan && { rows: plan.rows, lookups: plan.lookups, cache_hits: plan.cache_hits, dry_run: plan }),
    };
    let exitCode: number = EXIT.done;
    if (plan) {
      // The user asked to see it, so even --quiet prints it.
      this.#createLog({ ...this.#options, quiet: false, logLevel: "info" }).info(describePlan(plan), plan);
    } else if (!hasKind(failure, "pipe_closed")) {
      if (this.#began) this.log.info(describeSummary(summary), summary);
      // After a mistake that cost nothing, advice on resuming would only distract.
      const isMistake = !(failure instanceof GeosluiceError) || hasKind(failure, "usage", "key_refused");
      const advice = usage.lookups > 0 || !isMistake ? ledger.advice() : undefined;
      exitCode = failure === undefined ? this.#checkRows() : this.#reportFailure(failure, advice);
    }
    const file = this.#options.summary;
    try {
      if (file !== undefined)
        writeFileSync(file === "-" ? 2 : file, `${this.secrets.redactData(JSON.stringify(summary))}\n`);
    } catch (error) {
      if (this.#began) return this.#reportFailure(fileError("write", file as string, error));
    }
    return exitCode;
  }

  #createLog(options: ReportOptions): Log {
    return createLog(options, this.secrets, (line) => this.#progress.print(line));
  }

  #checkRows(): number {
    const { minMatch = 0 } = this.#options;
    const rate = this.#tally.matchRate();
    const errors = this.#tally.statuses.error;
    if (rate < minMatch)
      this.log.error(`the share of ok rows is ${Math.floor(rate * 1e4) / 1e4}, below --min-match ${minMatch}`);
    if (errors > 0) this.log.error(`${errors} of ${this.#tally.rows} rows ended in error`);
    return errors > 0 || rate < minMatch ? EXIT.rowsFailed : EXIT.done;
  }

  #reportFailure(failure: unknown, advice?: string): number {
    if (failure instanceof GeosluiceError) {
      this.log.error(advice ? `${failure.message}\n${advice}` : failure.message);
      return failure.exitCode;
    }
    this.log.error(`this is a bug; please report it. ${failure instanceof Error ? failure.stack : failure}`);
    return EXIT.usage;
  }
}

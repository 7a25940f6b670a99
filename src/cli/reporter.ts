// Everything that a row command tells the user, and the exit code that it ends with.

import { writeFileSync } from "node:fs";
import type { Usage } from "../flow/outcome.js";
import { checkWritable } from "../io/destination.js";
import { Tally } from "../job/tally.js";
import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { DryRunLedger, describePlan } from "../store/dry-run.js";
import type { OutputRow } from "../table/row.js";
import type { Context } from "../task/context.js";
import { atLine, codeOf, fileError, GeosluiceError, hasKind } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { Secrets } from "../util/secrets.js";
import { EXIT } from "./exit-codes.js";
import { createLog, shows } from "./log.js";
import { nextStepAfter } from "./next-step.js";
import { Progress, rowMeter } from "./progress.js";
import { describeSummary, stopReasonOf, summarize } from "./summary.js";

type ReportOptions = Settings<RowCommand>;

const ERRORS_SHOWN = 5;

export class Reporter {
  readonly secrets = new Secrets();
  readonly log: Log;
  readonly tally = new Tally();
  readonly #options: ReportOptions;
  readonly #progress = new Progress();
  #began = false;

  constructor(options: ReportOptions) {
    this.#options = options;
    this.log = createLog(options, this.secrets);
  }

  async begin(usage: Usage, expectedRows: () => number | undefined): Promise<void> {
    const { logFormat, output, summary } = this.#options;
    // A summary that cannot be written is better found before anything is paid for.
    checkWritable(summary);
    this.#began = true;
    const meter = rowMeter({ tally: this.tally, usage, expectedRows });
    const rowsShareScreen = process.stdout.isTTY && output === undefined;
    const animated = process.stderr.isTTY && process.env.TERM !== "dumb" && logFormat === "text" && !rowsShareScreen;
    if (animated && shows(this.#options, "info")) await this.#progress.startBar(meter);
    else this.#progress.startLines(meter, this.log);
  }

  /** Shows the first few rows that failed. */
  noteRow({ status, error, file, line }: OutputRow): void {
    if (error === undefined || status !== "error" || this.tally.statuses.error > ERRORS_SHOWN) return;
    const place = `${atLine(file, line)}: `;
    this.log.warn((error.startsWith(place) ? error : place + error).slice(0, 400));
  }

  /** `failure` is what ended the run early, if anything did. Returns the exit code. */
  end({ usage, ledger }: Context, failure: unknown, hasReplacedInput = false): number {
    this.#progress.stop();
    const plan = this.#began && failure === undefined && ledger instanceof DryRunLedger ? ledger.plan() : undefined;
    const complaints = failure === undefined ? this.#checkRows() : [];
    const exit = failure === undefined ? (complaints.length > 0 ? EXIT.rowsFailed : EXIT.done) : exitCodeOf(failure);
    const summary = {
      ...summarize(this.tally, usage, "provider" in this.#options),
      ...(plan && { rows: plan.rows, lookups: plan.lookups, cache_hits: plan.cache_hits, dry_run: plan }),
      exit,
      stopped: stopReasonOf(failure),
    };
    if (plan) {
      // The user asked to see it, so even --quiet prints it.
      createLog({ ...this.#options, quiet: false, logLevel: "info" }, this.secrets).info(describePlan(plan), plan);
    } else if (!hasKind(failure, "pipe_closed")) {
      // After a mistake that cost nothing, advice on resuming would only distract.
      const isMistake = !(failure instanceof GeosluiceError) || hasKind(failure, "usage", "key_refused", "failed");
      const advice =
        usage.lookups > 0 || !isMistake || this.tally.rows > 0 ? ledger.advice(failure !== undefined) : undefined;
      const isLastLine = failure === undefined && complaints.length === 0;
      const nextStep = failure === undefined && nextStepAfter(summary, this.#options);
      if (nextStep) this.log.info(nextStep);
      // The advice comes last. Where nothing else follows the summary, the two share a line, which scripts read.
      if (this.#began) this.log.info(describeSummary(summary) + (isLastLine && advice ? `. ${advice}` : ""), summary);
      for (const complaint of complaints) this.log.error(complaint);
      if (failure !== undefined) this.#reportFailure(failure, advice);
      else if (advice && !isLastLine) this.log.info(advice);
    }
    const file = this.#options.summary;
    try {
      if (file !== undefined)
        writeFileSync(file === "-" ? 2 : file, `${this.secrets.redactData(JSON.stringify(summary))}\n`);
    } catch (error) {
      if (!this.#began) return exit;
      if (hasReplacedInput) {
        // Any other exit would ask for a rerun, which would work on this run's output.
        this.log.error(
          `cannot write ${file} (${codeOf(error)}), but the job is done and its input is replaced; do not run it again`,
        );
        return exit;
      }
      ledger.unfinish();
      this.#reportFailure(fileError("write", file as string, error), ledger.advice(true));
      return EXIT.usage;
    }
    return exit;
  }

  #checkRows(): string[] {
    const { rows, statuses } = this.tally;
    const errors = statuses.error > 0 ? `${statuses.error} of ${rows} rows ended in error` : undefined;
    return [this.tally.missedMatch(this.#options), errors].filter((complaint) => complaint !== undefined);
  }

  #reportFailure(failure: unknown, advice?: string): void {
    if (failure instanceof GeosluiceError) this.log.error(advice ? `${failure.message}\n${advice}` : failure.message);
    else this.log.error(`this is a bug; please report it. ${failure instanceof Error ? failure.stack : failure}`);
  }
}

function exitCodeOf(failure: unknown): number {
  return failure instanceof GeosluiceError ? failure.exitCode : EXIT.usage;
}

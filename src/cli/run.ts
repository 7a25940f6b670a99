// Runs a row command as a process: signals, progress, the summary and the exit code.

import { setFlagsFromString } from "node:v8";
import { checkPaths } from "../io/guard.js";
import { openFileJob } from "../job/files.js";
import { type JobSettings, Run } from "../job/run.js";
import type { ExitNow } from "../task/context.js";
import type { Task } from "../task/task.js";
import { Reporter } from "./reporter.js";
import { stopOnSignals } from "./signals.js";

/** Returns the exit code. */
export async function runCommand(
  files: string[],
  settings: JobSettings,
  createTask: (exitNow: ExitNow) => Task,
): Promise<number> {
  // Rows survive one minor GC, so V8 would pretenure them and the heap would grow three times as fast.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // By default one reply is enough for V8 to optimise undici's WebAssembly parser, and the exit then waits 0.2 s for that.
  setFlagsFromString("--wasm-tiering-budget=500000000");
  checkPaths(files.length > 0 || settings.query ? files : ["-"], settings);
  const reporter = new Reporter(settings);
  const run = new Run(settings, reporter.log, reporter.secrets);
  const exitNow: ExitNow = (reason) => {
    run.ledger.save()?.catch(() => {});
    reporter.end(run, reason);
    process.exit(reason.exitCode);
  };
  stopOnSignals(run, exitNow);
  let isInPlace = false;
  const execute = async (): Promise<void> => {
    const job = await openFileJob(files, settings, createTask(exitNow), run);
    if (settings.describe) return job.describe();
    isInPlace = job.isInPlace;
    await reporter.begin(run.usage, job.expectedRows);
    await job.write(reporter.tally, (row) => reporter.noteRow(row));
  };
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
  };
  await execute().catch(fail);
  await run.close().catch(fail);
  if (failure !== undefined) run.ledger.unfinish();
  try {
    return reporter.end(run, failure, isInPlace && failure === undefined);
  } finally {
    // The job is done only when its summary is written too.
    run.ledger.closeJournal();
  }
}

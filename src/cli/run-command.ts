// A row command from start to end: files in, the run, files out, the report.
import { findTarget } from "../formats/destination.js";
import type { ReadOptions, WriteOptions } from "../formats/format.js";
import { Input } from "../formats/input.js";
import type { OutputFormat } from "../formats/names.js";
import { openOutput, outputFormat } from "../formats/output.js";
import { settleColumns } from "../formats/settle.js";
import { Run, type RunOptions } from "../run.js";
import type { Task } from "../table/task.js";
import { checkDistinct, checkNothingDropped, checkNothingWasDropped, type Narrowing } from "./protect.js";
import { Reporter, type ReportOptions } from "./reporter.js";
import { type Leave, stopOnSignals } from "./signals.js";

export interface CommandOptions extends RunOptions, Omit<ReadOptions, "hints">, WriteOptions, ReportOptions, Narrowing {
  to?: OutputFormat;
}

export type CreateTask = (leave: Leave) => Task;

/** Returns the exit code. */
export async function runCommand(files: string[], options: CommandOptions, createTask: CreateTask): Promise<number> {
  checkDistinct(files, { "-o": options.output, "--cache": options.cache, "--summary": options.summary });
  const reporter = new Reporter(options);
  const run = new Run(options, reporter.log, reporter.secrets);
  const leave: Leave = (reason) => {
    run.ledger.save()?.catch(() => {});
    reporter.end(run, reason);
    process.exit(reason.exitCode);
  };
  stopOnSignals(run, leave);
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
  };
  await transfer(files, options, () => createTask(leave), run, reporter).catch(fail);
  await run.close().catch(fail);
  return reporter.end(run, failure);
}

async function transfer(
  files: string[],
  options: CommandOptions,
  createTask: () => Task,
  run: Run,
  reporter: Reporter,
): Promise<void> {
  const task = createTask();
  const target = findTarget(options.output);
  // Before the input is opened: if it is the output too, the lock's last holder may have just replaced it.
  if (target.file && (await run.ledger.journal(target.file))) run.log.info(`Resuming from ${target.file}.resume`);
  const input = new Input(files, { ...options, hints: task.hints }, run.log);
  run.defer(() => input.close());
  await run.unlessStopped(input.readHeaders());
  const started = await run.start(input, task);
  checkNothingDropped(input, target, started, options);
  await reporter.begin(run.usage, () => {
    const rows = input.expectedRows();
    return rows === undefined ? options.limit : Math.min(rows, options.limit ?? rows);
  });
  if (options.dryRun) {
    for await (const rows of started.rows) reporter.countUnsent(rows);
    return;
  }
  const format = outputFormat(options.to, target, input.format);
  const table = await settleColumns(started, format, options.bundleSize, input.live ? options.linger : undefined);
  const output = await run.unlessStopped(openOutput(target, format, table.shape, options));
  run.defer(output.close);
  for await (const rows of table.rows) {
    await output.write(rows);
    reporter.count(rows);
  }
  await run.ledger.save();
  checkNothingWasDropped(input, target, started.input, output.written);
  await output.finish();
  run.ledger.finish(options.limit === undefined);
}

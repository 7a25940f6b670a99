// A row command from start to end: files in, the run, files out, the report.
import { GeosluiceError } from "../errors.js";
import { findTarget, type Target } from "../formats/destination.js";
import type { ReadOptions, WriteOptions } from "../formats/format.js";
import { Input } from "../formats/input.js";
import type { OutputFormat } from "../formats/names.js";
import { openOutput, outputFormat } from "../formats/output.js";
import { Run, type RunOptions, type Started } from "../run.js";
import { positions } from "../table/row.js";
import type { Task } from "../table/task.js";
import { Reporter, type ReportOptions } from "./reporter.js";
import { stopOnSignals } from "./signals.js";

export interface CommandOptions extends RunOptions, Omit<ReadOptions, "hints">, WriteOptions, ReportOptions {
  to?: OutputFormat;
  keep?: string;
}

/** Returns the exit code. */
export async function runCommand(files: string[], options: CommandOptions, createTask: () => Task): Promise<number> {
  const reporter = new Reporter(options);
  const run = new Run(options, reporter.log, reporter.secrets);
  stopOnSignals(run, () => reporter.end(run.usage, run.signal.reason));
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
  };
  await transfer(files, options, createTask, run, reporter).catch(fail);
  await run.close().catch(fail);
  return reporter.end(run.usage, failure);
}

async function transfer(
  files: string[],
  options: CommandOptions,
  createTask: () => Task,
  run: Run,
  reporter: Reporter,
): Promise<void> {
  const task = createTask();
  const input = new Input(files, { ...options, hints: task.hints }, run.log);
  run.defer(() => input.close());
  const target = findTarget(options.output);
  await run.unlessStopped(input.readHeaders());
  const started = await run.start(input, task);
  protectInput(input, target, started, options);
  const format = outputFormat(options.to, target, input.format);
  const output = await run.unlessStopped(openOutput(target, format, started.shape, options));
  run.defer(output.close);
  const expectedRows = (): number | undefined => {
    const rows = input.expectedRows();
    return rows === undefined ? options.limit : Math.min(rows, options.limit ?? rows);
  };
  await reporter.begin(run.usage, expectedRows);
  for await (const rows of started.rows) {
    await output.write(rows);
    reporter.count(rows);
  }
  await output.finish();
}

/** The output may replace an input only if it will hold all of it. */
function protectInput(input: Input, { name, stats }: Target, started: Started, options: CommandOptions): void {
  if (!input.origins.some((origin) => origin.stats.ino === stats?.ino && origin.stats.dev === stats.dev)) return;
  const written = positions(started.shape);
  const dropsColumns =
    started.input.some((column) => !written.has(column.name)) ||
    (options.keep !== undefined && input.headers.length === 0);
  const cause = options.limit !== undefined ? "--limit" : options.skipLines ? "--skip-lines" : dropsColumns && "--keep";
  if (cause)
    throw new GeosluiceError(`${name} is also an input, and ${cause} would drop a part of it; write to another file`);
}

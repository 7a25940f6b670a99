// A row command from start to end: files in, the run, files out, the report.
import { setFlagsFromString } from "node:v8";
import { EXIT, GeosluiceError } from "../util/errors.js";
import type { Log } from "../flow/outcome.js";
import { openDestination } from "../io/destination.js";
import type { ReadOptions } from "../formats/format.js";
import { Input } from "../io/input.js";
import { settleColumns } from "../io/settle.js";
import { Run, type RunOptions } from "../job/run.js";
import { isUrl } from "../store/cache.js";
import { describeJob, marked } from "../job/protocol.js";
import { mentionedNames } from "../table/columns.js";
import type { Overrides } from "../task/overrides.js";
import { type InputRow, union } from "../table/row.js";
import { type Part, sharded } from "../job/shard.js";
import type { Task } from "../task/task.js";
import { type OutputOptions, Outputs } from "../io/outputs.js";
import { checkDistinct, guardInput, type Narrowing } from "../io/guard.js";
import { Reporter, type ReportOptions } from "./reporter.js";
import { type Leave, stopOnSignals } from "./signals.js";

export interface CommandOptions
  extends RunOptions,
    Omit<ReadOptions, "hints">,
    OutputOptions,
    ReportOptions,
    Narrowing {
  overrides?: string;
  on?: string;
  shard?: Part;
  marks?: boolean;
  describe?: boolean;
}

export type CreateTask = (leave: Leave) => Task;

/** Returns the exit code. */
export async function runCommand(files: string[], options: CommandOptions, createTask: CreateTask): Promise<number> {
  // A row lives just long enough for V8 to take all its parts for lasting ones, which triples the heap's growth.
  setFlagsFromString("--no-allocation-site-pretenuring");
  const { output, cache, summary, rejects, overrides } = options;
  checkDistinct(
    files,
    { "-o": output, "--cache": cache && isUrl(cache) ? undefined : cache, "--summary": summary, "--rejects": rejects },
    overrides,
  );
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
  const { shard } = options;
  const whole = options.marks ? marked(createTask()) : createTask();
  const task = shard ? sharded(whole, shard, options.prefix) : whole;
  const outputs = new Outputs(options);
  const { target } = outputs;
  // Before the input is opened: if it is the output too, the lock's last holder may have just replaced it.
  if (target.file && (await run.ledger.journal(target.file))) run.log.info(`Resuming from ${target.file}.resume`);
  const input = new Input(files, { ...options, hints: task.hints }, run.log);
  run.defer(() => input.close());
  await run.unlessStopped(input.readHeaders());
  const format = outputs.strictestFormat(input);
  const started = await run.start(input, task, await readOverrides(options, run.log));
  if (options.describe) {
    await (await openDestination({})).write(`${JSON.stringify(describeJob(started))}\n`);
    throw new GeosluiceError("there is nothing to report", EXIT.done);
  }
  const guard = guardInput(input, target, started, options);
  await reporter.begin(run.usage, () => {
    const rows = Math.min(input.expectedRows() ?? Number.POSITIVE_INFINITY, options.limit ?? Number.POSITIVE_INFINITY);
    return Number.isFinite(rows) ? Math.ceil(rows / (shard?.count ?? 1)) : undefined;
  });
  if (options.dryRun) {
    for await (const rows of started.rows) reporter.countUnsent(rows);
    return;
  }
  const table = await settleColumns(started, format, options.bundleSize, input.live ? options.linger : undefined);
  const output = await run.unlessStopped(outputs.open(input, table.shape, started.unfit));
  run.defer(output.close);
  for await (const rows of table.rows) {
    await output.write(rows);
    reporter.count(rows);
    guard?.note(rows);
  }
  await run.ledger.save();
  guard?.check(table.shape);
  await output.finish();
  run.ledger.finish(options.limit === undefined);
}

async function readOverrides({ overrides: file, on }: CommandOptions, log: Log): Promise<Overrides | undefined> {
  if (file === undefined && on === undefined) return undefined;
  if (file === undefined || on === undefined) {
    throw new GeosluiceError("--overrides FILE and --on COLUMNS, the key that joins it, go together");
  }
  const keys = mentionedNames(on);
  const input = new Input([file], { hints: { wants: (name) => keys.includes(name.trim().toLowerCase()) } }, log);
  try {
    const chunks: InputRow[][] = [];
    for await (const rows of input.rows()) chunks.push(rows);
    const rows = chunks.flat();
    return { file, on, rows, shape: union(rows.map(({ shape }) => shape)) };
  } finally {
    await input.close();
  }
}

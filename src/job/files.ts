// A row command over files: opens the inputs and outputs, and passes the rows between them through the run.

import { openDestination } from "../io/destination.js";
import { guardInput } from "../io/guard.js";
import { Input } from "../io/input.js";
import { Outputs } from "../io/outputs.js";
import { settleColumns } from "../io/settle.js";
import { DryRunLedger } from "../store/dry-run.js";
import { isOneOf, mentionedNames } from "../table/columns.js";
import { type InputRow, type OutputRow, union } from "../table/row.js";
import type { Overrides } from "../task/overrides.js";
import type { Task } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { describeJob, withProgressMarkers } from "./protocol.js";
import type { JobSettings, Run } from "./run.js";
import { sharded } from "./shard.js";

export interface FileJob {
  /** For the progress bar; unknown for a pipe. */
  expectedRows: () => number | undefined;
  /** Prints the job's columns for an engine, in place of running it. */
  describe: () => Promise<void>;
  /** Runs the job to its end. `onRows` is called with the rows that were written. */
  write: (onRows: (rows: OutputRow[]) => void) => Promise<void>;
}

/** Locks the output and reads the first rows. Nothing is sent or written yet. */
export async function openFileJob(files: string[], settings: JobSettings, base: Task, run: Run): Promise<FileJob> {
  const { shard, limit = Number.POSITIVE_INFINITY } = settings;
  const { ledger, log } = run;
  const whole = settings.marks ? withProgressMarkers(base) : base;
  const task = shard ? sharded(whole, shard, settings.prefix) : whole;
  const outputs = new Outputs(settings);
  const { target } = outputs;
  // The lock comes first: if the input is also the output, the lock's last holder may have just replaced it.
  if (target.file && (await ledger.openJournal(target.file))) log.info(`Resuming from ${target.file}.resume`);
  const input = new Input(files, { ...settings, hints: task.hints }, log);
  run.defer(() => input.close());
  await run.unlessStopped(input.readHeaders());
  const format = outputs.strictestFormat(input);
  const prepared = await run.prepare(input, task, await readOverrides(settings, log));
  const guard = guardInput(input, target, prepared, settings);

  const write: FileJob["write"] = async (onRows) => {
    const results = { ...prepared, rows: await prepared.start() };
    if (ledger instanceof DryRunLedger) return ledger.countRows(results.rows);
    const table = await settleColumns(results, format, settings.bundleSize, input.live ? settings.linger : undefined);
    const output = await run.unlessStopped(outputs.open(input, table.columns, prepared.rejectColumns, guard));
    run.defer(output.close);
    for await (const rows of table.rows) {
      await output.write(rows);
      onRows(rows);
    }
    await ledger.save();
    await output.finish();
    ledger.finish(settings.limit === undefined);
  };
  const expectedRows = (): number | undefined => {
    const rows = Math.min(input.expectedRows() ?? Number.POSITIVE_INFINITY, limit);
    return Number.isFinite(rows) ? Math.ceil(rows / (shard?.count ?? 1)) : undefined;
  };
  const describe = async (): Promise<void> =>
    (await openDestination({})).write(`${JSON.stringify(describeJob(prepared))}\n`);
  return { write, expectedRows, describe };
}

async function readOverrides({ overrides: file, on }: JobSettings, log: Log): Promise<Overrides | undefined> {
  if (file === undefined && on === undefined) return undefined;
  if (file === undefined || on === undefined) {
    throw new GeosluiceError("--overrides FILE and --on COLUMNS, the key that joins it, go together");
  }
  const input = new Input([file], { hints: { isKnownHeader: isOneOf(mentionedNames(on)) } }, log);
  try {
    const chunks: InputRow[][] = [];
    for await (const rows of input.rows()) chunks.push(rows);
    const rows = chunks.flat();
    return { file, on, rows, columns: union(rows.map(({ columns }) => columns)) };
  } finally {
    await input.close();
  }
}

// A row command over files: opens the inputs and outputs, and passes the rows between them through the run.

import { writeText } from "../io/destination.js";
import { InPlaceGuard } from "../io/in-place.js";
import { Input } from "../io/input.js";
import { Outputs } from "../io/outputs.js";
import { settleColumns } from "../io/settle.js";
import { journalPath } from "../io/side-files.js";
import { DryRunLedger } from "../store/dry-run.js";
import { isOneOf, mentionedNames } from "../table/columns.js";
import { type InputRow, type OutputRow, union } from "../table/row.js";
import type { Overrides } from "../task/overrides.js";
import type { Task } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { describeJob, forEngine } from "./protocol.js";
import type { JobSettings, PreparedRun, Run } from "./run.js";
import { sharded } from "./shard.js";
import { InputDigest, writeManifests } from "./shard-manifest.js";
import type { Tally } from "./tally.js";

export interface FileJob {
  /** The output replaces an input. */
  isInPlace: boolean;
  /** For the progress bar; unknown for a pipe. */
  expectedRows: () => number | undefined;
  /** Prints the job's columns for an engine, in place of running it. */
  describe: () => Promise<void>;
  /** Runs the job to its end. `onRow` is called with each row that was written, once `tally` has counted it. */
  write: (tally: Tally, onRow: (row: OutputRow) => void) => Promise<void>;
}

/** Locks the output and reads the first rows. Nothing is sent or written yet. */
export async function openFileJob(files: string[], settings: JobSettings, base: Task, run: Run): Promise<FileJob> {
  const { shard, limit = Number.POSITIVE_INFINITY } = settings;
  const { ledger, log } = run;
  const whole = forEngine(base, settings);
  const digest = new InputDigest();
  const task = shard ? sharded(whole, shard, digest, settings.prefix) : whole;
  const outputs = new Outputs(settings);
  const { target } = outputs;
  // The lock comes first: if the input is also the output, the lock's last holder may have just replaced it.
  if (target.file) await ledger.openJournal(target.file, journalPath(target.file), task.selection);
  const reading = { ...settings, hints: task.hints };
  const input = new Input(files, reading, log);
  run.defer(() => input.close());
  const inPlace = InPlaceGuard.of(input, target);
  await run.unlessStopped(input.readHeaders());
  const format = outputs.strictestFormat(input);
  const prepared = await run.prepare(input, task, {
    overrides: await readOverrides(settings, log),
    onLoss: inPlace?.noteLoss,
  });
  await inPlace?.checkBeforeRun(reading, prepared.columns, run.signal);

  const write: FileJob["write"] = async (tally, onRow) => {
    if (settings.minMatch && input.rowsRead === 0 && limit > 0) {
      throw new GeosluiceError(
        `the input has no rows, which fails --min-match ${settings.minMatch}; nothing was written`,
        "failed",
      );
    }
    const results = { ...prepared, rows: await prepared.start() };
    if (ledger instanceof DryRunLedger) return ledger.countRows(results.rows);
    const table = await settleColumns(results, format, settings.bundleSize, input.live ? settings.linger : undefined);
    let lateFailure: GeosluiceError | undefined;
    // A run that asks to be repeated leaves its input, or the same command would meet its own columns.
    const beforeReplacing = (): void => inPlace?.checkBeforeReplacing(lateFailure ?? ledger.shortfall);
    const output = await run.unlessStopped(outputs.open(input, table.columns, prepared.rejectColumns, beforeReplacing));
    run.defer(output.close);
    inPlace?.noteColumns(table.columns);
    for await (const rows of table.rows) {
      await output.write(rows);
      inPlace?.noteRows(rows);
      for (const row of rows) {
        tally.add(row);
        onRow(row);
      }
    }
    await ledger.drain();
    // The rows are good whatever the teardown does, so its failure does not hold them back.
    await prepared.end().catch((error) => {
      lateFailure = error;
    });
    await output.finish();
    if (shard)
      await writeManifests(
        outputs,
        shard,
        { ...output.rowsWritten(), input: Math.min(input.rowsRead, limit) },
        digest,
        table.columns,
        prepared.identify ? undefined : prepared.rowsPerCall,
      );
    if (lateFailure) throw lateFailure;
    const own = prepared.doubtsSelection?.() ? "reselect" : prepared.answersGoStale ? "stale" : "last";
    ledger.finish({ needsRerun: needsRerun(prepared, tally, settings, ledger.isResuming), own });
  };
  const expectedRows = (): number | undefined => {
    const rows = Math.min(input.expectedRows() ?? Number.POSITIVE_INFINITY, limit);
    return Number.isFinite(rows) ? Math.ceil(rows / (shard?.count ?? 1)) : undefined;
  };
  const describe = (): Promise<void> => writeText(undefined, `${JSON.stringify(describeJob(prepared))}\n`);
  return { write, expectedRows, describe, isInPlace: inPlace !== undefined };
}

/**
 * Whether a job that wrote its whole output is still unfinished. Where answers go stale, a few rejected rows or a trial
 * with `--limit` must not make the next night's run reuse them.
 */
function needsRerun(
  { answersGoStale, hasFailed }: PreparedRun,
  tally: Tally,
  settings: JobSettings,
  isResuming: boolean,
): boolean {
  if (hasFailed?.() || tally.missedMatch(settings)) return true;
  const isTrial = settings.limit !== undefined;
  return answersGoStale ? isTrial && isResuming : isTrial || tally.statuses.error > 0;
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

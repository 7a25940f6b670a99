// Cuts each bundle into chunks, runs them between the bundle's hooks, and skips what an earlier run finished.

import type { Keys } from "../store/keys.js";
import type { Ledger, Resumable } from "../store/ledger.js";
import { type InputRow, jsonOf, type OutputRow } from "../table/row.js";
import type { TaskInput, TaskPlan } from "../task/task.js";
import { atLine, GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { lossIn } from "./losses.js";
import type { Mode } from "./mode.js";
import type { BundleInfo, ChunkResult, ModuleRunner, RowChunk } from "./runner.js";
import { subjectNamer } from "./subjects.js";

export interface SplitOptions {
  runner: ModuleRunner;
  mode: Mode;
  batchSize: number;
  /** A bundle is done only as a whole, since its `finishBundle` needs all of its `state`. */
  atomic: boolean;
  /** A failed chunk's rows can be written, as nulls or to `--rejects`, so the run goes on. */
  continueOnError: boolean;
  resume: Resumable<ChunkResult[]>;
  ledger: Ledger;
  log: Log;
  onLoss: TaskInput["onLoss"];
}

export function splitter({
  runner,
  mode,
  batchSize,
  atomic,
  continueOnError,
  resume,
  ledger,
  log,
  onLoss,
}: SplitOptions): TaskPlan["split"] {
  const next = { bundle: 0, chunk: 0, row: 0 };
  const subjectsIn = ledger.hasJournal ? subjectNamer((name) => isRead(name, mode.reads)) : undefined;
  let failure: { at: number; error: GeosluiceError } | undefined;

  const cut = (rows: InputRow[]): RowChunk[] =>
    Array.from({ length: Math.ceil(rows.length / batchSize) }, (_, index) => {
      const own = rows.slice(index * batchSize, (index + 1) * batchSize);
      const start = next.row;
      next.row += own.length;
      const chunk = { chunkIndex: next.chunk++, inputRange: { start, end: next.row }, rows: own };
      return { ...chunk, subjects: subjectsIn?.(own, () => identify([chunk], mode.reads).journal) };
    });

  const runChunk = async (chunk: RowChunk, bundle: BundleInfo, begin: () => Promise<unknown>): Promise<ChunkResult> => {
    const rows = readable(chunk.rows);
    if (rows.length === 0) return { texts: [] };
    const result = await runner.chunk({ ...chunk, rows }, bundle, () => {
      if (failure && failure.at < chunk.chunkIndex) throw failure.error;
      return begin();
    });
    if ("texts" in result) return result;
    if (!continueOnError) {
      const error = new GeosluiceError(result.error, "failed");
      if (!failure || chunk.chunkIndex < failure.at) failure = { at: chunk.chunkIndex, error };
      throw error;
    }
    log.error(result.error);
    return result;
  };

  const output = (rows: InputRow[], result: ChunkResult): OutputRow[] => {
    const given = readable(rows);
    const failed = (row: InputRow, chunkError: string): OutputRow => ({ ...mode.failed(row), chunkError });
    const made =
      "texts" in result
        ? mode.output(given, result.texts, rows[0] as InputRow)
        : given.map((row) => failed(row, result.error));
    if (given.length === rows.length) return made;
    const broken = (row: InputRow): OutputRow => {
      log.error(row.problem as string);
      return failed(row, row.problem as string);
    };
    if (!mode.onePerRow) return [...made, ...rows.filter(({ problem }) => problem).map(broken)];
    return rows.map((row) => (row.problem ? broken(row) : (made.shift() as OutputRow)));
  };

  return (rows) => {
    const inputRange = { start: next.row, end: next.row + rows.length };
    const bundle: BundleInfo = { bundleIndex: next.bundle++, inputRange, state: {} };
    let begun: Promise<unknown> | undefined;
    const begin = (): Promise<unknown> => {
      begun ??= runner.hook("startBundle", bundle);
      return begun;
    };
    const runAll = async (chunks: RowChunk[]): Promise<ChunkResult[]> => {
      const running = chunks.map((chunk) => runChunk(chunk, bundle, begin));
      // No chunk may still be running at teardown.
      await Promise.allSettled(running);
      const results = await Promise.all(running);
      if (!atomic) return results;
      await begin();
      return [...results, { texts: await runner.hook("finishBundle", bundle) }];
    };
    const piece = (chunks: RowChunk[]) => async (): Promise<OutputRow[]> => {
      const results = await resume(
        () => identify(chunks, mode.reads),
        () => runAll(chunks),
      );
      ledger.noteGroupsDone(() => chunks.flatMap(({ subjects }) => subjects?.all() ?? []));
      const closing = results[chunks.length];
      const own = chunks.flatMap((chunk, index) => output(chunk.rows, results[index] as ChunkResult));
      const last = rows.at(-1) as InputRow;
      const made = closing && "texts" in closing ? own.concat(mode.output([], closing.texts, last)) : own;
      if (onLoss && !mode.onePerRow) {
        const given = chunks.flatMap((chunk) => chunk.rows);
        const loss = lossIn(given, made);
        if (loss) onLoss(`the function drops ${loss} in the chunk at ${atLine(last.file, given[0]?.line)}`);
      }
      return made;
    };
    const chunks = cut(rows);
    return atomic ? [piece(chunks)] : chunks.map((chunk) => piece([chunk]));
  };
}

function readable(rows: InputRow[]): InputRow[] {
  return rows.filter(({ problem }) => !problem);
}

function isRead(name: string, reads: string[] | undefined): boolean {
  return reads?.some((path) => `${path}.`.startsWith(`${name}.`)) ?? true;
}

/** Only the cells that the function `reads` count, so that a job goes on after other columns were added or edited. */
function identify(chunks: Omit<RowChunk, "subjects">[], reads: string[] | undefined): Keys {
  const textOf = (names: string[] | undefined): string => {
    const cells = ({ columns, values, problem }: InputRow): unknown =>
      problem
        ? null
        : values.flatMap((value, index) => {
            const name = columns[index]?.name ?? "";
            return isRead(name, names) ? [[name, value === undefined ? null : jsonOf(value)]] : [];
          });
    return JSON.stringify(chunks.map(({ chunkIndex, inputRange, rows }) => [chunkIndex, inputRange, rows.map(cells)]));
  };
  const own = textOf(reads);
  return { cache: own, journal: own, v1: reads ? textOf(undefined) : own };
}

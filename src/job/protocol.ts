// What an engine that drives geosluice over a pipe needs: a job's columns, a cap for all its processes, the reason for
// each failed row, and how far the output has come.
import { JobBudget, localCounter, OverBudgetError } from "../store/budget.js";
import { isUrl } from "../store/open-cache.js";
import { matchColumn } from "../table/columns.js";
import { isRecord } from "../table/plain.js";
import { type Column, type Columns, type InputRow, memoizeByColumns, type OutputRow } from "../table/row.js";
import type { Context } from "../task/context.js";
import type { Task, TaskPlan } from "../task/task.js";
import { GeosluiceError } from "../util/errors.js";
import type { JobSettings, PreparedRun } from "./run.js";

/** The JSON object in `GEOSLUICE_ENGINE`. Every process of a job gets the same. */
interface EngineJob {
  /** Names the job's count of look-ups in Redis. */
  id: string;
  /** Columns and nested paths that count as present, whatever the first rows hold. */
  columns?: string[];
  guessedAddress?: string;
}

/** An adapter checks this, since the first release ignores `GEOSLUICE_ENGINE`. */
const PROTOCOL = 2;
const MARKER_COLUMNS: Columns = [{ name: "$done" }];
const withErrorColumn = memoizeByColumns((columns): Columns => [...columns, { name: "$error" }]);

/** Returns the task as it is, unless an engine runs it. */
export function forEngine(base: Task, settings: JobSettings): Task {
  const job = readEngineJob();
  const task = job ? withRowErrors(withJobBudget(withDeclaredColumns(base, job), job, settings)) : base;
  return settings.marks ? withProgressMarkers(task) : task;
}

function readEngineJob(): EngineJob | undefined {
  const text = process.env.GEOSLUICE_ENGINE;
  if (!text) return undefined;
  try {
    const job: unknown = JSON.parse(text);
    if (isRecord(job) && typeof job.id === "string" && Array.isArray(job.columns ?? []))
      return job as object as EngineJob;
  } catch {
    // As for any other value that does not fit.
  }
  throw new GeosluiceError('GEOSLUICE_ENGINE must be a JSON object with an "id"; unset it outside an engine');
}

/** Each process sees only a part of the rows, so the engine says what the columns are and which hold the address. */
function withDeclaredColumns(task: Task, { columns = [], guessedAddress }: EngineJob): Task {
  return {
    ...task,
    async prepare(input, context) {
      const absent = columns.filter((name) => matchColumn(input.columns, name) !== name).map((name) => ({ name }));
      const plan = await task.prepare({ ...input, columns: [...input.columns, ...absent], guessedAddress }, context);
      return { ...plan, columns: plan.columns.filter((column) => !absent.includes(column)) };
    },
  };
}

function withJobBudget(task: Task, { id }: EngineJob, settings: JobSettings): Task {
  const { maxLookups, sharedRate, cache } = settings;
  if (maxLookups === undefined) return task;
  const openBudget = async ({ log, defer }: Context): Promise<JobBudget> => {
    const url = sharedRate ?? (cache !== undefined && isUrl(cache) ? cache : undefined);
    if (url === undefined) return new JobBudget(maxLookups, localCounter(), log);
    const { redisCounter } = await import("../store/redis.js");
    return new JobBudget(maxLookups, redisCounter(url, sharedRate ? "--shared-rate" : "--cache", id, defer), log);
  };
  return {
    ...task,
    async prepare(input, context) {
      context.ledger.budget = await openBudget(context);
      return task.prepare(input, context);
    },
  };
}

/** An engine would run a failed task again, and pay again. So a row carries its own failure, and the run goes on. */
function withRowErrors(task: Task): Task {
  const withError = (row: OutputRow): OutputRow =>
    row.chunkError === undefined
      ? row
      : { ...row, columns: withErrorColumn(row.columns), values: [...row.values, row.chunkError] };
  return withSplit(task, (plan) => (bundle) => {
    return plan.split(bundle).map((start, index) => async () => {
      try {
        const output = await start();
        return Array.isArray(output) ? output.map(withError) : output;
      } catch (error) {
        if (!(error instanceof OverBudgetError)) throw error;
        // Only a look-up task lets this error out, and there each piece of work is one row.
        const [writeError] = plan.split([{ ...(bundle[index] as InputRow), problem: error.message }]);
        return (writeError as typeof start)();
      }
    });
  });
}

/** After each bundle's rows comes a marker with the number of input rows that are finished. */
function withProgressMarkers(task: Task): Task {
  let rows = 0;
  return withSplit(task, (plan) => (bundle) => {
    rows += bundle.length;
    const marker: OutputRow = { columns: MARKER_COLUMNS, values: [rows], file: "", line: 0, status: "ok" };
    return [...plan.split(bundle), () => ({ ...marker, progressMarker: true })];
  });
}

function withSplit(task: Task, splitOf: (plan: TaskPlan) => TaskPlan["split"]): Task {
  return {
    ...task,
    async prepare(input, context) {
      const plan = await task.prepare(input, context);
      return { ...plan, split: splitOf(plan) };
    },
  };
}

export function describeJob({ input, reads, dynamicColumns = false, columns, guessedAddress }: PreparedRun): object {
  const isRead = ({ name }: Column): boolean =>
    reads?.some((path) => path === name || path.startsWith(`${name}.`)) ?? true;
  const uses = input.filter(isRead).map(({ name }) => name);
  const description = { uses, open: dynamicColumns, columns: columns.map(describeColumn) };
  if (!readEngineJob()) return description;
  const writes = columns.filter((column) => !input.includes(column)).map(({ name }) => name);
  return { ...description, protocol: PROTOCOL, reads, writes, guessedAddress };
}

function describeColumn({ name, type, struct }: Column): object {
  return { name, type, members: struct?.length ? struct.map(describeColumn) : undefined };
}

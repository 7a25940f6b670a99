// What every row goes through, for every command and for the library: it is bundled, worked on and put back in order.

import { bundle } from "../flow/bundles.js";
import { inOrder } from "../flow/order.js";
import { Usage } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import type { LookupCommand, RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { DryRunLedger } from "../store/dry-run.js";
import { Ledger } from "../store/ledger.js";
import { withPaths } from "../table/nested.js";
import { type Columns, type InputRow, MAX_CELLS, type OutputRow, union } from "../table/row.js";
import type { Context } from "../task/context.js";
import type { Task, TaskInput, TaskPlan } from "../task/task.js";
import { CleanupStack } from "../util/cleanup.js";
import { watchSuspensions } from "../util/clock.js";
import type { Log } from "../util/log.js";
import { sum } from "../util/numbers.js";
import { peek } from "../util/peek.js";
import type { Secrets } from "../util/secrets.js";
import { MAX_SAMPLE_ROWS, readSample } from "./sample.js";

/** `map` lacks the options that are about look-ups. */
export type JobSettings = Settings<RowCommand> &
  Partial<Settings<LookupCommand> & Pick<Settings<"geocode">, "prefix" | "query">>;

export interface RowSource {
  headers: Columns[];
  /** Some of the input has no header, so each row names its own columns. */
  dynamicColumns: boolean;
  /** The source is a pipe or the like, so more rows may be a long time coming. */
  live: boolean;
  rows: () => AsyncIterable<InputRow[]>;
}

export interface PreparedRun extends Omit<TaskPlan, "select" | "split" | "setUp" | "tearDown"> {
  /** The input's columns. `columns` are the output's. */
  input: Columns;
  /** Nothing is sent until the rows that this returns are read. */
  start: () => Promise<AsyncGenerator<OutputRow[]>>;
  /** Tears the task down now, and not when the run closes. */
  end: () => Promise<unknown>;
}

const BUNDLES_AHEAD = 4;
const MAX_BUNDLE_CHARACTERS = 16_000_000;
/** Keeps the pool full behind a slow row when bundles are small. */
const ROWS_AHEAD_PER_SLOT = 64;

export class Run implements Context {
  readonly usage = new Usage();
  readonly pool: Pool;
  readonly ledger: Ledger;
  readonly log: Log;
  readonly secrets: Secrets;
  readonly #settings: JobSettings;
  readonly #stop = new AbortController();
  readonly signal: AbortSignal = this.#stop.signal;
  readonly #cleanUps = new CleanupStack();
  readonly defer = this.#cleanUps.defer;

  constructor(settings: JobSettings, log: Log, secrets: Secrets) {
    this.#settings = settings;
    this.pool = new Pool(settings.concurrency);
    this.log = log;
    this.secrets = secrets;
    this.defer(watchSuspensions());
    this.ledger = new (settings.dryRun || settings.describe ? DryRunLedger : Ledger)(settings, this);
  }

  readonly stop = (reason: unknown): void => this.#stop.abort(reason);

  /** Rejects as soon as the run stops. For waits that take no signal, such as for input. */
  unlessStopped<Value>(promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      this.signal.throwIfAborted();
      this.signal.addEventListener("abort", () => reject(this.signal.reason));
    });
  }

  /** Reads the first rows, from which the task learns the input's columns and what they hold. */
  async prepare(source: RowSource, task: Task, more?: Pick<TaskInput, "overrides" | "onLoss">): Promise<PreparedRun> {
    const { bundleSize: size, linger, limit, concurrency, unordered } = this.#settings;
    const weighRow = (row: InputRow): number =>
      Math.max(row.size / MAX_BUNDLE_CHARACTERS, row.values.length / MAX_CELLS);
    const bundling = { size, lingerMs: source.live ? linger : undefined, weigh: weighRow };
    const showsColumns = (head: InputRow[][]): boolean =>
      head.length >= BUNDLES_AHEAD || head.some((rows) => rows.some(({ columns }) => columns.length > 0));
    const early = await this.unlessStopped(readSample(source.rows(), { ...bundling, needsRow: limit !== 0 }));
    const bundles = bundle(take(early.all, limit), bundling);
    const { head, all } = await this.unlessStopped(peek(bundles, { hasMinimum: showsColumns }));
    const first = head.flat();
    const input = withPaths(union([...source.headers, ...first.map(({ columns }) => columns)]), first);
    // More rows may have come from a slow pipe while the first bundle filled.
    const sample = first.length > early.sample.length ? first.slice(0, MAX_SAMPLE_ROWS) : early.sample;
    const plan = await task.prepare(
      { columns: input, dynamicColumns: source.dynamicColumns, sample, isSampleWhole: early.ended, ...more },
      this,
    );

    const rowsPerSlot = Math.max(ROWS_AHEAD_PER_SLOT, 2 * (plan.rowsPerCall ?? 1));
    const rowsAhead = Math.max(BUNDLES_AHEAD * size, rowsPerSlot * concurrency + size);
    const weigh = (rows: InputRow[]): number =>
      Math.max(rows.length / rowsAhead, sum(rows.map(weighRow)) / BUNDLES_AHEAD);
    const started = new CleanupStack();
    const end = (): Promise<unknown> => started.close();
    const start = async (): Promise<AsyncGenerator<OutputRow[]>> => {
      started.defer(() => plan.tearDown?.());
      this.defer(end);
      await plan.setUp?.();
      const own = plan.select ? bundle(selected(all, plan.select), bundling) : all;
      return inOrder(own, { split: plan.split, pool: this.pool, weigh, ordered: !unordered, stop: this.#stop });
    };
    const isEmpty = input.length === 0 && head.length === 0;
    return { ...plan, input, columns: isEmpty ? [] : plan.columns, start, end };
  }

  close(): Promise<void> {
    this.#stop.abort();
    // This runs first, while the connections and the stores are still open.
    this.defer(() => this.ledger.drain());
    return this.#cleanUps.close();
  }
}

async function* take<Item>(chunks: AsyncIterable<Item[]>, count = Number.POSITIVE_INFINITY): AsyncGenerator<Item[]> {
  let left = count;
  if (left === 0) return;
  for await (const items of chunks) {
    yield items.length > left ? items.slice(0, left) : items;
    left -= items.length;
    if (left <= 0) return;
  }
}

async function* selected<Item>(
  chunks: AsyncIterable<Item[]>,
  select: (items: Item[]) => Item[],
): AsyncGenerator<Item[]> {
  for await (const items of chunks) yield select(items);
}

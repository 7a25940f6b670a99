// The road that every row takes, for every command and for the library: bundle, start, reorder.

import type { Context } from "../task/context.js";
import { bundle } from "../flow/bundles.js";
import { inOrder } from "../flow/order.js";
import { type Log, Usage } from "../flow/outcome.js";
import { Pool } from "../flow/pool.js";
import { peek } from "../util/peek.js";
import { Secrets } from "../util/secrets.js";
import { Ledger, type LedgerOptions } from "../store/ledger.js";
import { withPaths } from "../table/nested.js";
import type { Overrides } from "../task/overrides.js";
import { type InputRow, type OutputRow, type Shape, union } from "../table/row.js";
import type { Task } from "../task/task.js";

export interface RunOptions extends LedgerOptions {
  concurrency: number;
  bundleSize: number;
  linger: number;
  limit?: number;
  unordered?: boolean;
}

export interface RowSource {
  headers: Shape[];
  /** Some of it has no header. */
  open: boolean;
  /** More rows may be a long time coming. */
  live: boolean;
  rows: () => AsyncIterable<InputRow[]>;
}

export interface Started {
  input: Shape;
  shape: Shape;
  open: boolean;
  /** The columns of rows that are `unfit`. */
  unfit?: Shape;
  reads?: string[];
  rows: AsyncGenerator<OutputRow[]>;
}

const BUNDLES_AHEAD = 4;
const BUNDLE_CHARACTERS = 16_000_000;
/** Keeps the pool full behind a slow row when bundles are small. */
const ROWS_AHEAD_FOR_EACH_SLOT = 64;

export class Run implements Context {
  readonly usage = new Usage();
  readonly pool: Pool;
  readonly ledger: Ledger;
  readonly log: Log;
  readonly secrets: Secrets;
  readonly #options: RunOptions;
  readonly #stop = new AbortController();
  readonly signal: AbortSignal = this.#stop.signal;
  readonly #cleanUps: (() => unknown)[] = [];

  constructor(options: RunOptions, log: Log, secrets = new Secrets()) {
    this.#options = options;
    this.pool = new Pool(options.concurrency);
    this.ledger = new Ledger(options, this);
    this.log = log;
    this.secrets = secrets;
  }

  readonly stop = (reason: unknown): void => this.#stop.abort(reason);

  readonly defer = (cleanUp: () => unknown): void => void this.#cleanUps.push(cleanUp);

  /** For waits that know nothing of the run, such as for input. */
  unlessStopped<Value>(promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      this.signal.throwIfAborted();
      this.signal.addEventListener("abort", () => reject(this.signal.reason));
    });
  }

  /** Reads the first bundle, which settles the columns. Nothing is sent until the rows are asked for. */
  async start(source: RowSource, task: Task, overrides?: Overrides): Promise<Started> {
    const { bundleSize: size, linger, limit, concurrency, unordered } = this.#options;
    const lingerMs = source.live ? linger : undefined;
    const weighRow = (row: InputRow): number => row.size / BUNDLE_CHARACTERS;
    const bundling = { size, lingerMs, weigh: weighRow };
    const bundles = bundle(take(source.rows(), limit), bundling);
    const readable = (head: InputRow[][]): boolean =>
      head.length >= BUNDLES_AHEAD || head.some((rows) => rows.some(({ shape }) => shape.length > 0));
    const { head, all } = await this.unlessStopped(peek(bundles, { needs: readable }));
    const first = head.flat();
    const input = withPaths(union([...source.headers, ...first.map(({ shape }) => shape)]), first);
    const work = await task.prepare({ shape: input, open: source.open, overrides }, this);
    const forEachSlot = Math.max(ROWS_AHEAD_FOR_EACH_SLOT, 2 * (work.rowsInCall ?? 1));
    const rowsAhead = Math.max(BUNDLES_AHEAD * size, forEachSlot * concurrency + size);
    const weigh = (rows: InputRow[]): number =>
      Math.max(rows.length / rowsAhead, rows.reduce((sum, row) => sum + weighRow(row), 0) / BUNDLES_AHEAD);
    const own = work.select ? bundle(selected(all, work.select), bundling) : all;
    const rows = inOrder(own, { split: work.split, pool: this.pool, weigh, ordered: !unordered, stop: this.#stop });
    return {
      input,
      shape: input.length === 0 && head.length === 0 ? [] : work.shape,
      open: work.open === true,
      unfit: work.unfit,
      reads: work.reads,
      rows,
    };
  }

  /** Runs every clean-up, and then throws the first one's error, if any failed. */
  async close(): Promise<void> {
    const errors: unknown[] = [];
    this.#stop.abort();
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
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

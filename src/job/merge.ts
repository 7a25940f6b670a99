// Puts the rows of a job's shards back in input order, as a stream, and checks that they are all of that one job.

import { cellReader } from "../table/columns.js";
import {
  type Columns,
  type InputRow,
  memoizeByColumns,
  type OutputRow,
  rowFrom,
  rowsAtATime,
  textOf,
  union,
} from "../table/row.js";
import { GeosluiceError, inputError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { MAP_PREFIX } from "./shard.js";
import {
  checkFollows,
  checkLabels,
  checkRowCounts,
  missingRow,
  missingShards,
  type OpenShard,
  type ShardRow,
} from "./shard-checks.js";
import type { ShardManifest } from "./shard-manifest.js";
import { turnCheck } from "./shard-turns.js";

export interface ShardFile {
  name: string;
  manifest: ShardManifest | undefined;
  headers: Columns[];
  rows: () => AsyncIterable<InputRow[]>;
}

export interface Merged {
  columns: Columns;
  /** What the added columns' names begin with, if any file shows it. */
  prefix: string | undefined;
  rows: AsyncGenerator<OutputRow[]>;
}

const MAX_CHUNK_ROWS = 1000;
const LABEL = /^\d+\/(\d+)$/;

/** The prefix of the last pair of `row` and `shard` columns. */
const prefixOf = memoizeByColumns((columns) => {
  const names = columns.map(({ name }) => name);
  const prefixes = names.filter((name) => name.endsWith("shard")).map((name) => name.slice(0, -"shard".length));
  return prefixes.findLast((prefix) => names.includes(`${prefix}row`));
});

const planOf = memoizeByColumns((columns) => {
  const added = ["row", "shard"].map((name) => `${prefixOf(columns)}${name}`);
  const shardCells = added.map(cellReader);
  // GeoJSON's reader puts the point after the properties, which hold it already.
  if (columns.at(-2)?.name === added[1] && columns.at(-1)?.name === "geometry") added.push("geometry");
  const kept = columns.map(({ name }) => !added.includes(name));
  return { columns: columns.filter((_, index) => kept[index]), kept, stamps: shardCells };
});

class Cursor {
  readonly file: ShardFile;
  head: ShardRow | undefined;
  count = 0;
  readonly #chunks: AsyncIterator<InputRow[]>;
  #rows: InputRow[] = [];
  #at = 0;

  constructor(file: ShardFile) {
    this.file = file;
    this.#chunks = file.rows()[Symbol.asyncIterator]();
  }

  async advance(): Promise<void> {
    while (this.#at === this.#rows.length) {
      const next = await this.#chunks.next();
      if (next.done) {
        this.head = undefined;
        return;
      }
      [this.#rows, this.#at] = [next.value, 0];
    }
    const row = this.#rows[this.#at++] as InputRow;
    if (row.problem) throw new GeosluiceError(row.problem);
    const [ordinal = "", label = ""] = planOf(row.columns).stamps.map((read) => textOf(read(row)));
    if (!/^[1-9]\d*$/.test(ordinal) || !LABEL.test(label))
      throw inputError(row.file, row.line, "it has no row and shard; write it with --shard");
    const earlier = this.head;
    if (earlier && label !== earlier.label)
      throw inputError(row.file, row.line, `shard ${label} amid ${earlier.label}; give each its own file`);
    if (earlier && Number(ordinal) < earlier.ordinal)
      throw inputError(row.file, row.line, "the rows are out of order; run without --unordered");
    this.head = { row, ordinal: Number(ordinal), label };
    this.count++;
  }
}

export async function merge(files: ShardFile[], log: Log): Promise<Merged> {
  const cursors = files.map((file) => new Cursor(file));
  for (const cursor of cursors) await cursor.advance();
  const shards = cursors.map(({ file, head }): OpenShard => ({ ...file, first: head }));
  const firstColumns = shards.flatMap(({ first }) => (first ? [first.row.columns] : []));
  checkHeaders(files, firstColumns[0]);
  const unproven = checkLabels(shards);
  const columnLists = [...files.flatMap(({ headers }) => headers), ...firstColumns];
  const prefix = columnLists.map(prefixOf).find((one) => one !== undefined);
  const inputRows = files.find(({ manifest }) => manifest)?.manifest?.input_rows;

  async function* rows(): AsyncGenerator<OutputRow[]> {
    // A `map` function may drop rows, so a gap is no fault there, unless a shard has yet to be accounted for.
    const needsEveryRow = prefix !== MAP_PREFIX || unproven.length > 0;
    const turns = prefix === MAP_PREFIX && unproven.length === 0 ? turnCheck(shards) : undefined;
    const check = (head: ShardRow, last: ShardRow | undefined): void => {
      if (prefix !== MAP_PREFIX) checkFollows(head, last);
      else if (needsEveryRow && head.ordinal > (last?.ordinal ?? 0) + 1) throw missingShards(unproven);
      turns?.row(head);
    };
    const last = yield* interleave(cursors, check);
    if (needsEveryRow && firstColumns.length > 0 && (last?.ordinal ?? 0) < (inputRows ?? 0)) {
      throw unproven.length > 0 ? missingShards(unproven) : missingRow(last);
    }
    turns?.end(inputRows ?? 0);
    checkRowCounts(shards.map((shard, index) => ({ ...shard, rows: (cursors[index] as Cursor).count })));
    if (turns) {
      log.warn(
        `nothing shows that shard ${turns.doubtful.join(", ")} ran to its end; write shards with -o and keep their manifests, and merge can be sure`,
      );
    }
    if (unproven.length > 0 && inputRows === undefined) {
      log.warn(
        `an empty file is taken for shard ${unproven.join(", ")}; write shards with -o and keep their manifests, and merge can be sure`,
      );
    }
  }
  return { columns: union(columnLists.map((columns) => planOf(columns).columns)), prefix, rows: rows() };
}

/** Shards of `map` may differ in their columns and row counts, since the user's function decides both. */
function isMapped(columns: Columns | undefined): boolean {
  return columns !== undefined && prefixOf(columns) === MAP_PREFIX;
}

function checkHeaders(files: ShardFile[], sample: Columns | undefined): void {
  const headed = files.filter(({ headers }) => headers[0]?.length);
  const namesOf = ({ headers }: ShardFile): string => JSON.stringify(headers[0]?.map(({ name }) => name));
  const odd = headed.find((file) => namesOf(file) !== namesOf(headed[0] as ShardFile));
  if (odd && !isMapped(sample)) {
    throw new GeosluiceError(
      `${odd.name} has other columns than ${headed[0]?.name}, so it is of another job; leave one out`,
    );
  }
}

/** Returns the last row. */
async function* interleave(
  cursors: Cursor[],
  check: (head: ShardRow, last: ShardRow | undefined) => void,
): AsyncGenerator<OutputRow[], ShardRow | undefined> {
  let chunk: OutputRow[] = [];
  let last: ShardRow | undefined;
  for (;;) {
    const next = cursors.reduce((best, cursor) =>
      cursor.head && !(best.head && best.head.ordinal <= cursor.head.ordinal) ? cursor : best,
    );
    const { head } = next;
    if (!head) break;
    check(head, last);
    const { columns, kept } = planOf(head.row.columns);
    const values = head.row.values.filter((_, index) => kept[index]);
    if (chunk.push(rowFrom(head.row, columns, values, "ok")) >= Math.min(MAX_CHUNK_ROWS, rowsAtATime(columns.length))) {
      yield chunk;
      chunk = [];
    }
    last = head;
    await next.advance();
  }
  yield chunk;
  return last;
}

// Puts the rows of a job's shards back in input order, as a stream, and checks that they are all of that one job.

import { cellReader } from "../table/columns.js";
import { type Columns, type InputRow, memoizeByColumns, type OutputRow, rowFrom, textOf, union } from "../table/row.js";
import { GeosluiceError, inputError } from "../util/errors.js";
import { MAP_PREFIX } from "./shard.js";

export interface ShardFile {
  name: string;
  headers: Columns[];
  rows: () => AsyncIterable<InputRow[]>;
}

interface ShardHead {
  row: InputRow;
  ordinal: number;
  label: string;
}

const ROWS_IN_A_CHUNK = 1000;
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
  head: ShardHead | undefined;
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
  }
}

export async function merge(files: ShardFile[]): Promise<{ columns: Columns; rows: AsyncGenerator<OutputRow[]> }> {
  const cursors = files.map((file) => new Cursor(file));
  for (const cursor of cursors) await cursor.advance();
  const heads = cursors.flatMap(({ head }) => head ?? []);
  checkHeaders(files, heads[0]?.row.columns);
  checkLabels(heads, files.length - heads.length);
  const columnLists = [...files.flatMap(({ headers }) => headers), ...heads.map(({ row }) => row.columns)];
  return { columns: union(columnLists.map((columns) => planOf(columns).columns)), rows: interleave(cursors) };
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

/** A shard without rows cannot tell its number, so each empty file may stand for any one. */
function checkLabels(heads: ShardHead[], empty: number): void {
  const countOf = ({ label }: ShardHead): number => Number(LABEL.exec(label)?.[1]);
  const [first] = heads;
  if (!first) return;
  const count = countOf(first);
  const foreign = heads.find((head) => countOf(head) !== count);
  if (foreign) {
    throw inputError(
      foreign.row.file,
      foreign.row.line,
      `shard ${foreign.label} is of another job than ${first.label} in ${first.row.file}; leave one out`,
    );
  }
  const repeated = heads.find((head) =>
    heads.some((other) => other !== head && other.label === head.label && other.ordinal === head.ordinal),
  );
  if (repeated)
    throw inputError(repeated.row.file, repeated.row.line, `shard ${repeated.label} is repeated; give each shard once`);
  const given = new Set(heads.map(({ label }) => label));
  if (given.size + empty >= count) return;
  const labels = Array.from({ length: Math.min(count, given.size + 10) }, (_, index) => `${index + 1}/${count}`);
  throw new GeosluiceError(
    `a shard is missing: ${labels.filter((label) => !given.has(label)).join(", ")}; give all ${count}`,
  );
}

async function* interleave(cursors: Cursor[]): AsyncGenerator<OutputRow[]> {
  let chunk: OutputRow[] = [];
  let last: ShardHead | undefined;
  for (;;) {
    const next = cursors.reduce((best, cursor) =>
      cursor.head && !(best.head && best.head.ordinal <= cursor.head.ordinal) ? cursor : best,
    );
    const { head } = next;
    if (!head) break;
    if (!isMapped(head.row.columns)) checkFollows(head, last);
    const { columns, kept } = planOf(head.row.columns);
    const values = head.row.values.filter((_, index) => kept[index]);
    if (chunk.push(rowFrom(head.row, columns, values, "ok")) === ROWS_IN_A_CHUNK) {
      yield chunk;
      chunk = [];
    }
    last = head;
    await next.advance();
  }
  yield chunk;
}

function checkFollows({ row, ordinal }: ShardHead, last: ShardHead | undefined): void {
  if (ordinal === last?.ordinal) {
    throw inputError(
      row.file,
      row.line,
      `row ${ordinal} is in ${last.row.file} too, so one of them is repeated or of another input; leave it out`,
    );
  }
  const expected = (last?.ordinal ?? 0) + 1;
  if (ordinal === expected) return;
  throw new GeosluiceError(
    `row ${expected} is missing: a shard is cut short, of another input or --unordered. Give any --rejects files too`,
  );
}

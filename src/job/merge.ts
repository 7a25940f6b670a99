// Puts the rows of a job's shards back in input order, as a stream, and checks that they are all of that one job.
import { GeosluiceError } from "../util/errors.js";
import { cellReader } from "../table/columns.js";
import { type InputRow, type OutputRow, perShape, rowFrom, type Shape, textOf, union } from "../table/row.js";
import { MAP_PREFIX } from "./shard.js";

export interface ShardFile {
  name: string;
  headers: Shape[];
  rows: () => AsyncIterable<InputRow[]>;
}

interface Head {
  row: InputRow;
  ordinal: number;
  label: string;
}

const ROWS_IN_A_CHUNK = 1000;
const LABEL = /^\d+\/(\d+)$/;

/** The prefix of the last pair of `row` and `shard` columns. */
const prefixOf = perShape((shape) => {
  const names = shape.map(({ name }) => name);
  const prefixes = names.filter((name) => name.endsWith("shard")).map((name) => name.slice(0, -"shard".length));
  return prefixes.findLast((prefix) => names.includes(`${prefix}row`));
});

const planOf = perShape((shape) => {
  const added = ["row", "shard"].map((name) => `${prefixOf(shape)}${name}`);
  const stamps = added.map(cellReader);
  // GeoJSON's reader puts the point after the properties, which hold it already.
  if (shape.at(-2)?.name === added[1] && shape.at(-1)?.name === "geometry") added.push("geometry");
  const kept = shape.map(({ name }) => !added.includes(name));
  return { shape: shape.filter((_, index) => kept[index]), kept, stamps };
});

class Cursor {
  readonly file: ShardFile;
  head: Head | undefined;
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
    const [ordinal = "", label = ""] = planOf(row.shape).stamps.map((read) => textOf(read(row)));
    if (!/^[1-9]\d*$/.test(ordinal) || !LABEL.test(label))
      throw refusal(row, "it has no row and shard; write it with --shard");
    const earlier = this.head;
    if (earlier && label !== earlier.label)
      throw refusal(row, `shard ${label} amid ${earlier.label}; give each its own file`);
    if (earlier && Number(ordinal) < earlier.ordinal)
      throw refusal(row, "the rows are out of order; run without --unordered");
    this.head = { row, ordinal: Number(ordinal), label };
  }
}

function refusal({ file, line }: InputRow, why: string): GeosluiceError {
  return new GeosluiceError(`${file}, line ${line}: ${why}`);
}

export async function merge(files: ShardFile[]): Promise<{ shape: Shape; rows: AsyncGenerator<OutputRow[]> }> {
  const cursors = files.map((file) => new Cursor(file));
  for (const cursor of cursors) await cursor.advance();
  const heads = cursors.flatMap(({ head }) => head ?? []);
  checkHeaders(files, heads[0]?.row.shape);
  checkLabels(heads, files.length - heads.length);
  const shapes = [...files.flatMap(({ headers }) => headers), ...heads.map(({ row }) => row.shape)];
  return { shape: union(shapes.map((shape) => planOf(shape).shape)), rows: interleave(cursors) };
}

/** What a function yields may differ from shard to shard. */
function isMapped(shape: Shape | undefined): boolean {
  return shape !== undefined && prefixOf(shape) === MAP_PREFIX;
}

function checkHeaders(files: ShardFile[], sample: Shape | undefined): void {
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
function checkLabels(heads: Head[], empty: number): void {
  const countOf = ({ label }: Head): number => Number(LABEL.exec(label)?.[1]);
  const [first] = heads;
  if (!first) return;
  const count = countOf(first);
  const foreign = heads.find((head) => countOf(head) !== count);
  if (foreign) {
    throw refusal(
      foreign.row,
      `shard ${foreign.label} is of another job than ${first.label} in ${first.row.file}; leave one out`,
    );
  }
  const twin = heads.find((head) =>
    heads.some((other) => other !== head && other.label === head.label && other.ordinal === head.ordinal),
  );
  if (twin) throw refusal(twin.row, `shard ${twin.label} is repeated; give each shard once`);
  const given = new Set(heads.map(({ label }) => label));
  if (given.size + empty >= count) return;
  const labels = Array.from({ length: Math.min(count, given.size + 10) }, (_, index) => `${index + 1}/${count}`);
  throw new GeosluiceError(
    `a shard is missing: ${labels.filter((label) => !given.has(label)).join(", ")}; give all ${count}`,
  );
}

async function* interleave(cursors: Cursor[]): AsyncGenerator<OutputRow[]> {
  let chunk: OutputRow[] = [];
  let last: Head | undefined;
  for (;;) {
    const next = cursors.reduce((best, cursor) =>
      cursor.head && !(best.head && best.head.ordinal <= cursor.head.ordinal) ? cursor : best,
    );
    const { head } = next;
    if (!head) break;
    if (!isMapped(head.row.shape)) checkFollows(head, last);
    const { shape, kept } = planOf(head.row.shape);
    const values = head.row.values.filter((_, index) => kept[index]);
    if (chunk.push(rowFrom(head.row, shape, values, "ok")) === ROWS_IN_A_CHUNK) {
      yield chunk;
      chunk = [];
    }
    last = head;
    await next.advance();
  }
  yield chunk;
}

function checkFollows({ row, ordinal }: Head, last: Head | undefined): void {
  if (ordinal === last?.ordinal) {
    throw refusal(
      row,
      `row ${ordinal} is in ${last.row.file} too, so one of them is repeated or of another input; leave it out`,
    );
  }
  const expected = (last?.ordinal ?? 0) + 1;
  if (ordinal === expected) return;
  throw new GeosluiceError(
    `row ${expected} is missing: a shard is cut short, of another input or --unordered. Give any --rejects files too`,
  );
}

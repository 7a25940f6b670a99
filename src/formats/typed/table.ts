// Turns the row groups of a Parquet or Arrow file into a `Table`, and enforces the limits on rows and columns.

import { setImmediate } from "node:timers/promises";
import { childrenOf, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import type { Columns, InputRow } from "../../table/row.js";
import { describeLimit, LIMITS, MiB } from "../../util/limits.js";
import type { Source, Table } from "../format.js";
import { columnsOf } from "../header.js";
import { ROW_TOO_LONG, readError, TOO_DEEP, UnsupportedError, unsupportedType } from "./errors.js";
import { toValue } from "./to-value.js";

const MAX_CHUNK = { rows: 1000, bytes: MiB };
/** Charged for every value, because a million nulls take no space in a file but do in memory. */
const CELL_BYTES = 16;
const MAX_DECIMAL_DIGITS = 76;
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Measures a row while it is built, and stops it at the limit. */
export class RowMeter {
  size = 0;

  count(bytes = CELL_BYTES): void {
    this.size += bytes;
    if (this.size > LIMITS.rowBytes) throw new UnsupportedError(ROW_TOO_LONG);
  }

  bytes(bytes: Uint8Array, { kind }: NativeType): NativeValue {
    this.count(bytes.length);
    return kind === "string" || kind === "json" ? utf8.decode(bytes) : bytes;
  }
}

/** Decodes a column's cell when it is asked for. In Parquet, that must be in order. */
export type CellReader = (index: number) => NativeValue;

/** Metadata that only restates the columns' types, or names the writer. */
const RESTATING_METADATA = /^(ARROW:schema$|pandas$|org\.apache\.spark\.|parquet\.avro\.|writer\.)/;

export interface TypedFile {
  metadataKeys: string[];
  members: NativeMember[];
  /** The row groups or record batches, each with a reader for every column. */
  groups: AsyncIterable<{ length: number; readers: CellReader[] }>;
}

type Open = (meter: RowMeter) => Promise<TypedFile>;

export async function typedTable(source: Source, format: string, open: Open): Promise<Table> {
  const meter = new RowMeter();
  try {
    const file = await open(meter);
    const key = file.metadataKeys.find((name) => !RESTATING_METADATA.test(name));
    if (key !== undefined) source.passOver(`its metadata "${key}"`);
    const header = headerOf(file.members);
    return { header, rows: rowsOf(file, header, meter, source.name, format) };
  } catch (error) {
    throw readError(error, source.name, format);
  }
}

function headerOf(members: NativeMember[]): Columns {
  if (members.length > LIMITS.columns) {
    throw new UnsupportedError(`the table has more than ${describeLimit("columns")} columns; save it with fewer`);
  }
  for (const { name, type } of members) checkType(type, name, 1);
  const labels = members.map(({ name }) => name);
  // The made-up row keeps `columnsOf` from dropping a last column that has no name.
  return columnsOf(labels, [labels.map(() => "filled")]).map((column, index) => ({
    ...column,
    native: members[index]?.type,
  }));
}

function checkType(type: NativeType, column: string, depth: number): void {
  if (depth > LIMITS.jsonDepth) throw new UnsupportedError(TOO_DEEP);
  if (type.kind === "struct" && new Set(type.members.map(({ name }) => name)).size < type.members.length)
    throw unsupportedType(column, "struct with a repeated name");
  if (
    type.kind === "decimal" &&
    !(type.precision > 0 && Math.max(type.precision, Math.abs(type.scale)) <= MAX_DECIMAL_DIGITS)
  )
    throw unsupportedType(column, `decimal of more than ${MAX_DECIMAL_DIGITS} digits`);
  for (const child of childrenOf(type)) checkType(child, column, depth + 1);
}

async function* rowsOf(
  { members, groups }: TypedFile,
  columns: Columns,
  meter: RowMeter,
  file: string,
  format: string,
): AsyncGenerator<InputRow[]> {
  const rows: InputRow[] = [];
  let [line, bytes] = [1, 0];
  try {
    for await (const { length, readers } of members.length > 0 ? groups : []) {
      for (let row = 0; row < length; row++) {
        const cells = readers.map((read) => read(row));
        const values = members.map(({ type }, index) => toValue(cells[index] ?? null, type));
        rows.push({ columns, values, file, line: line++, size: meter.size });
        bytes += meter.size;
        meter.size = 0;
        if (rows.length < MAX_CHUNK.rows && bytes < MAX_CHUNK.bytes) continue;
        bytes = 0;
        yield rows.splice(0);
        // Decoding a group is synchronous, so let the event loop handle signals and replies.
        await setImmediate();
      }
      if (rows.length > 0) yield rows.splice(0);
    }
  } catch (error) {
    if (rows.length > 0) yield rows;
    throw readError(error, file, format, line);
  }
}

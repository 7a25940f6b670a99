// A typed file's groups of rows as a table, within the limits.

import { setImmediate } from "node:timers/promises";
import { childrenOf, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import type { Columns, InputRow } from "../../table/row.js";
import { LIMITS } from "../../util/limits.js";
import type { Source, Table } from "../format.js";
import { columnsOf } from "../header.js";
import { ROW_TOO_LONG, readError, TOO_DEEP, UnsupportedError, unsupportedType } from "./errors.js";
import { toValue } from "./to-value.js";

const CHUNK = { rows: 1000, bytes: 1024 * 1024 };
/** What any value counts for, so that a million nulls, which a file stores in no space, are not free. */
const CELL_BYTES = 16;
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

export interface TypedFile {
  members: NativeMember[];
  /** Each group's rows, which are decoded as they are asked for. */
  groups: AsyncIterable<Iterable<NativeValue[]>>;
}

export async function typedTable(
  source: Source,
  format: string,
  open: (meter: RowMeter) => Promise<TypedFile>,
): Promise<Table> {
  const meter = new RowMeter();
  try {
    const file = await open(meter);
    const header = headerOf(file.members);
    return { header, rows: rowsOf(file, header, meter, source.name, format) };
  } catch (error) {
    throw readError(error, source.name, format);
  }
}

function headerOf(members: NativeMember[]): Columns {
  if (members.length > LIMITS.columns) {
    throw new UnsupportedError("the table has more than the limit of 16,384 columns; save it with fewer");
  }
  for (const { name, type } of members) checkType(type, name, 1);
  const labels = members.map(({ name }) => name);
  // A last column with no name is a column all the same.
  return columnsOf(labels, [labels.map(() => "filled")]).map((column, index) => ({
    ...column,
    native: members[index]?.type,
  }));
}

function checkType(type: NativeType, column: string, depth: number): void {
  if (depth > LIMITS.jsonDepth) throw new UnsupportedError(TOO_DEEP);
  if (type.kind === "struct" && new Set(type.members.map(({ name }) => name)).size < type.members.length)
    throw unsupportedType(column, "struct with a repeated name");
  if (type.kind === "decimal" && !(type.precision > 0 && type.precision <= 76 && Math.abs(type.scale) <= 76))
    throw unsupportedType(column, "decimal of more than 76 digits");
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
    for await (const group of members.length > 0 ? groups : []) {
      for (const cells of group) {
        const values = members.map(({ type }, index) => toValue(cells[index] ?? null, type));
        rows.push({ columns, values, file, line: line++, size: meter.size });
        bytes += meter.size;
        meter.size = 0;
        if (rows.length < CHUNK.rows && bytes < CHUNK.bytes) continue;
        bytes = 0;
        yield rows.splice(0);
        // A group is read with no waiting, and would keep signals and replies from being heard.
        await setImmediate();
      }
      if (rows.length > 0) yield rows.splice(0);
    }
  } catch (error) {
    if (rows.length > 0) yield rows;
    throw readError(error, file, format, line);
  }
}

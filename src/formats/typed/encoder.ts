// Gathers rows into bounded groups of typed columns, for a format to write one at a time.

import { childrenOf, describeType, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import { type Column, type Columns, Json, jsonOf, memoizeByColumns, type Row, type Value } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { MiB } from "../../util/limits.js";
import { aligner } from "../align.js";
import type { Encoder } from "../format.js";
import { declaredType, inferType, stillOfType } from "./infer.js";
import { fromText, toCell } from "./to-cell.js";

export interface GroupWriter {
  /** Whichever of these is called first also gives the file's header. */
  write: (cellsByColumn: NativeValue[][]) => Uint8Array;
  end: () => Uint8Array;
}

const MAX_GROUP = { rows: 65_536, bytes: 32 * MiB };
/** Roughly what a cell, an empty one and a character of nested JSON take in memory. */
const [CELL_BYTES, EMPTY_CELL_BYTES, BYTES_PER_JSON_CHARACTER] = [32, 8, 4];

type Pending = NativeValue | Value;

interface ColumnBuffer {
  column: Column;
  /** Undefined until it is inferred from the first group. Until then `pending` holds unconverted values. */
  type: NativeType | undefined;
  inferred: boolean;
  pending: Pending[];
}

/** `storable` gives the nearest type that the format has. */
export function typedEncoder(
  columns: Columns,
  begin: (members: NativeMember[]) => GroupWriter,
  storable: (type: NativeType) => NativeType = (type) => type,
): Encoder {
  const align = aligner(columns);
  const buffers = columns.map((column): ColumnBuffer => {
    const type = declaredType(column);
    return { column, type: type && storable(type), inferred: !type, pending: [] };
  });
  const mismatchesOf = memoizeByColumns((own) => binaryMismatches(columns, own));
  let writer: GroupWriter | undefined;
  let [count, bytes] = [0, 0];

  const started = (): GroupWriter => {
    writer ??= begin(buffers.map((buffer) => resolveType(buffer, storable)));
    return writer;
  };
  const flush = (): Uint8Array => {
    if (count === 0 || buffers.length === 0) return new Uint8Array();
    [count, bytes] = [0, 0];
    return started().write(buffers.map(({ pending }) => pending.splice(0) as NativeValue[]));
  };
  const convert = (row: Row): { cells: Pending[]; bytes: number } => {
    const [values, mismatches] = [align(row), mismatchesOf(row.columns)];
    const cells = buffers.map((buffer, index) =>
      checkedCell(values[index], buffer, row, mismatches.has(buffer.column.name)),
    );
    return { cells, bytes: values.reduce((sum: number, value) => sum + estimateBytes(value), 0) };
  };
  return {
    write(rows) {
      // Types are inferred only at the end of a call, so that all of a call's rows are checked before any is buffered.
      const inferring = !writer;
      const chunks: Uint8Array[] = [];
      const full = (): boolean => count >= MAX_GROUP.rows || bytes >= MAX_GROUP.bytes;
      for (const row of rows.map(convert)) {
        for (const [index, buffer] of buffers.entries()) buffer.pending.push(row.cells[index]);
        count++;
        bytes += row.bytes;
        if (!inferring && full()) chunks.push(flush());
      }
      if (full()) chunks.push(flush());
      return Buffer.concat(chunks);
    },
    end: () => Buffer.concat([flush(), started().end()]),
  };
}

function estimateBytes(value: Value): number {
  if (value === undefined || value === null) return EMPTY_CELL_BYTES;
  if (value instanceof Json) return CELL_BYTES + value.text.length * BYTES_PER_JSON_CHARACTER;
  return CELL_BYTES + (typeof value === "string" ? value.length : 0);
}

function resolveType(buffer: ColumnBuffer, storable: (type: NativeType) => NativeType): NativeMember {
  if (!buffer.type) {
    const values = buffer.pending as Value[];
    const original = buffer.column.native && storable(buffer.column.native);
    const type = original && values.every((value) => stillOfType(value, original)) ? original : inferType(values);
    buffer.pending = values.map((value) => toCell(value, type));
    buffer.type = type;
  }
  return { name: buffer.column.name, type: buffer.type };
}

function checkedCell(value: Value, { column, type, inferred }: ColumnBuffer, row: Row, mismatch: boolean): Pending {
  if (!type) return value;
  const cell = toCell(typeof value === "string" && !inferred ? fromText(value, type) : value, type);
  if (cell === null || (cell !== undefined && !mismatch)) return cell;
  const [reason, remedy] = inferred
    ? ["judged by the first rows", "give it one type throughout (--schema for map)"]
    : column.native
      ? ["as in the first file that has it", "name the file with the widest type first, run the files apart"]
      : ["as declared", "correct the value"];
  const cause = `the column "${column.name}" is ${describeType(type).slice(0, 200)}, ${reason}, and cannot hold ${jsonOf(value).slice(0, 80)}`;
  throw inputError(row.file, row.line, `${cause}; ${remedy}, or write --to ndjson`);
}

/** The columns whose binary types differ. Rows hold bytes as base64, so values alone cannot show the mismatch. */
function binaryMismatches(table: Columns, own: Columns): Set<string> {
  const hasBytes = (type: NativeType): boolean => type.kind === "binary" || childrenOf(type).some(hasBytes);
  const signature = ({ native }: Column): string => (native && hasBytes(native) ? describeType(native) : "");
  const wanted = new Map(table.filter(declaredType).map((column) => [column.name, signature(column)]));
  const differs = (column: Column): boolean => (wanted.get(column.name) ?? signature(column)) !== signature(column);
  return new Set(own.filter(differs).map(({ name }) => name));
}

// Gathers rows into bounded groups of typed columns, for a format to write one at a time.

import { childrenOf, describeType, type NativeMember, type NativeType, type NativeValue } from "../../table/native.js";
import { type Column, type Columns, Json, jsonOf, memoizeByColumns, type Row, type Value } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { aligner } from "../align.js";
import type { Encoder } from "../format.js";
import { declaredType, inferType, stillOfType } from "./infer.js";
import { fromText, toCell } from "./to-cell.js";

export interface GroupWriter {
  /** The first bytes that either gives begin with the file's head. */
  write: (cellsByColumn: NativeValue[][]) => Uint8Array;
  end: () => Uint8Array;
}

const GROUP = { rows: 65_536, weight: 32 * 1024 * 1024 };
/** Roughly what a cell and a character of nested JSON take in memory. */
const [CELL_WEIGHT, NESTED_WEIGHT] = [32, 4];

interface Slot {
  column: Column;
  /** None until the first group has shown it. Till then `held` has values, not cells. */
  type: NativeType | undefined;
  inferred: boolean;
  held: (NativeValue | Value)[];
}

/** `storable` gives the nearest type that the format has. */
export function typedEncoder(
  columns: Columns,
  begin: (members: NativeMember[]) => GroupWriter,
  storable: (type: NativeType) => NativeType = (type) => type,
): Encoder {
  const align = aligner(columns);
  const slots = columns.map((column): Slot => {
    const type = declaredType(column);
    return { column, type: type && storable(type), inferred: !type, held: [] };
  });
  const clashesOf = memoizeByColumns((own) => binaryClashes(columns, own));
  let writer: GroupWriter | undefined;
  let [count, weight] = [0, 0];

  const started = (): GroupWriter => {
    writer ??= begin(slots.map((slot) => settle(slot, storable)));
    return writer;
  };
  const flush = (): Uint8Array => {
    if (count === 0 || slots.length === 0) return new Uint8Array();
    [count, weight] = [0, 0];
    return started().write(slots.map(({ held }) => held.splice(0) as NativeValue[]));
  };
  const convert = (row: Row): { cells: (NativeValue | Value)[]; weight: number } => {
    const [values, clashes] = [align(row), clashesOf(row.columns)];
    const cells = slots.map((slot, index) => fit(values[index], slot, row, clashes.has(slot.column.name)));
    return { cells, weight: values.reduce((sum: number, value) => sum + weigh(value), 0) };
  };
  return {
    write(rows) {
      // Types are settled only between calls, so that all of a call's rows are checked before any is taken.
      const unsettled = !writer;
      const chunks: Uint8Array[] = [];
      const full = (): boolean => count >= GROUP.rows || weight >= GROUP.weight;
      for (const row of rows.map(convert)) {
        for (const [index, slot] of slots.entries()) slot.held.push(row.cells[index]);
        count++;
        weight += row.weight;
        if (!unsettled && full()) chunks.push(flush());
      }
      if (full()) chunks.push(flush());
      return Buffer.concat(chunks);
    },
    end: () => Buffer.concat([flush(), started().end()]),
  };
}

function weigh(value: Value): number {
  if (value instanceof Json) return CELL_WEIGHT + value.text.length * NESTED_WEIGHT;
  return CELL_WEIGHT + (typeof value === "string" ? value.length : 0);
}

function settle(slot: Slot, storable: (type: NativeType) => NativeType): NativeMember {
  if (!slot.type) {
    const values = slot.held as Value[];
    const former = slot.column.native && storable(slot.column.native);
    const type = former && values.every((value) => stillOfType(value, former)) ? former : inferType(values);
    slot.held = values.map((value) => toCell(value, type));
    slot.type = type;
  }
  return { name: slot.column.name, type: slot.type };
}

function fit(value: Value, { column, type, inferred }: Slot, row: Row, clashes: boolean): NativeValue | Value {
  if (!type) return value;
  const cell = toCell(typeof value === "string" && !inferred ? fromText(value, type) : value, type);
  if (cell === null || (cell !== undefined && !clashes)) return cell;
  const [reason, remedy] =
    column.native && !inferred
      ? ["as in the first file that has it", "name the file with the widest type first, run the files apart"]
      : inferred
        ? ["judged by the first rows", "give it one type throughout (--schema for map)"]
        : ["as declared", "correct the value"];
  const cause = `the column "${column.name}" is ${describeType(type).slice(0, 200)}, ${reason}, and cannot hold ${jsonOf(value).slice(0, 80)}`;
  throw inputError(row.file, row.line, `${cause}; ${remedy}, or write --to ndjson`);
}

/** Bytes travel as base64, which other text may pass for, so their columns must agree by type and not by value. */
function binaryClashes(table: Columns, own: Columns): Set<string> {
  const hasBytes = (type: NativeType): boolean => type.kind === "binary" || childrenOf(type).some(hasBytes);
  const signature = ({ native }: Column): string => (native && hasBytes(native) ? describeType(native) : "");
  const wanted = new Map(table.filter(declaredType).map((column) => [column.name, signature(column)]));
  const differs = (column: Column): boolean => (wanted.get(column.name) ?? signature(column)) !== signature(column);
  return new Set(own.filter(differs).map(({ name }) => name));
}

// Writes Arrow IPC in the file form (Feather v2). The buffers are filled here, as flechette's builders round times.
import { Batch, Column, type DataType, type Schema, Table, Type } from "@uwdata/flechette";
import type { NativeMember, NativeValue } from "../../table/native.js";
import type { Columns } from "../../table/row.js";
import type { Encoder } from "../format.js";
import { type GroupWriter, typedEncoder } from "../typed/encoder.js";
import { FlatBuffer } from "./flatbuffer.js";
import { encodeSchema, encodeTable, FOOTER, int32, MAGIC, PREFIX_BYTES, TRAILER_BYTES, trailer } from "./message.js";
import { fieldsIn, schemaOf } from "./schema.js";

export function writeArrow(columns: Columns): Encoder {
  return typedEncoder(columns, begin);
}

/** Flechette encodes only whole tables, so each group is encoded as a stream and its one batch is cut out. */
function begin(members: NativeMember[]): GroupWriter {
  const schema = schemaOf(members);
  const schemaMessage = encodeSchema(schema);
  const head = [MAGIC, schemaMessage];
  const blocks: number[] = [];
  let offset = MAGIC.length + schemaMessage.length;
  return {
    write(cellsByColumn) {
      const columns = schema.fields.map(({ type }, index) => new Column([batchOf(type, cellsByColumn[index] ?? [])]));
      const message = encodeTable(new Table(schema, columns), "stream").subarray(schemaMessage.length, -PREFIX_BYTES);
      const metadataLength = PREFIX_BYTES + message.readInt32LE(4);
      blocks.push(offset, metadataLength, message.length - metadataLength);
      offset += message.length;
      return head.length > 0 ? Buffer.concat([...head.splice(0), message]) : message;
    },
    end: () => Buffer.concat([...head, fileEnd(schema, blocks).subarray(MAGIC.length + schemaMessage.length)]),
  };
}

/** A file of no batches, with its footer's list of batches pointed at `blocks`: three numbers for each batch. */
function fileEnd(schema: Schema, blocks: number[]): Buffer {
  const file = encodeTable(new Table(schema, []), "file");
  const end = file.length - TRAILER_BYTES;
  const start = end - file.readInt32LE(end);
  // The list's length takes four bytes, and its items must be aligned to eight.
  const listAt = Math.ceil((end - start) / 8) * 8 + 4;
  const list = [int32(blocks.length / 3), new Uint8Array(BigInt64Array.from(blocks, BigInt).buffer)];
  const footer = Buffer.concat([file.subarray(start, end), Buffer.alloc(listAt - (end - start)), ...list]);
  const flat = new FlatBuffer(footer);
  const pointer = flat.position(flat.root, FOOTER.batches);
  footer.writeInt32LE(listAt - pointer, pointer);
  return Buffer.concat([file.subarray(0, start), footer, trailer(footer)]);
}

function batchOf(type: DataType, cells: NativeValue[]): Batch<unknown> {
  const present = cells.filter((cell) => cell !== null);
  const nullCount = cells.length - present.length;
  const validity = bitmap(nullCount > 0 ? cells.map((cell) => cell !== null) : []);
  const base = { type, length: cells.length, nullCount, validity };
  if (type.typeId === Type.Null) return new Batch(base);
  if (type.typeId === Type.Struct) {
    const memberCells = (index: number) => cells.map((cell) => (cell as NativeValue[] | null)?.[index] ?? null);
    return new Batch({ ...base, children: type.children.map(({ type }, index) => batchOf(type, memberCells(index))) });
  }
  if (!("offsets" in type)) return new Batch({ ...base, values: fixedWidth(type, cells) });
  const ends = [0];
  for (const cell of cells) {
    const length = typeof cell === "string" ? Buffer.byteLength(cell) : ((cell as NativeValue[] | null)?.length ?? 0);
    ends.push((ends.at(-1) as number) + length);
  }
  const offsets = type.offsets === BigInt64Array ? BigInt64Array.from(ends, BigInt) : Int32Array.from(ends);
  const [item] = fieldsIn(type);
  if (item) return new Batch({ ...base, offsets, children: [batchOf(item.type, present.flat())] });
  return new Batch({ ...base, offsets, values: joined(cells, (index) => ends[index] as number) });
}

function fixedWidth(type: DataType, cells: NativeValue[]): Uint8Array | Float64Array {
  if (type.typeId === Type.Bool) return bitmap(cells);
  if (type.typeId === Type.FixedSizeBinary) return joined(cells, (index) => index * type.stride);
  const words = type.typeId === Type.Decimal ? type.bitWidth / 64 : 1;
  const values = new (type as { values: Float64ArrayConstructor }).values(cells.length * words);
  for (const [index, cell] of cells.entries()) {
    for (let word = 0; word < words && cell !== null; word++)
      values[index * words + word] = (word === 0 ? cell : (cell as bigint) >> BigInt(64 * word)) as number;
  }
  return values;
}

function joined(cells: NativeValue[], startOf: (index: number) => number): Buffer {
  const bytes = Buffer.alloc(startOf(cells.length));
  for (const [index, cell] of cells.entries()) {
    if (typeof cell === "string") bytes.write(cell, startOf(index));
    else if (cell) bytes.set(cell as Uint8Array, startOf(index));
  }
  return bytes;
}

function bitmap(bits: NativeValue[]): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (const [index, bit] of bits.entries()) if (bit) (bytes[index >> 3] as number) |= 1 << (index & 7);
  return bytes;
}

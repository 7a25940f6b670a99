// Arrow IPC out, in the file form (Feather v2). Flechette writes the metadata; its builders would round times.
import type { DataType } from "@uwdata/flechette";
import { EOS, MAGIC, MessageHeader, Type } from "@uwdata/flechette/src/constants.js";
import { writeFooter } from "@uwdata/flechette/src/encode/footer.js";
import { writeMessage } from "@uwdata/flechette/src/encode/message.js";
import { encodeRecordBatch } from "@uwdata/flechette/src/encode/record-batch.js";
import type { NativeMember, NativeValue } from "../../table/native.js";
import type { Columns } from "../../table/row.js";
import type { Encoder } from "../format.js";
import { type GroupWriter, typedEncoder } from "../typed/encoder.js";
import { messageBuilder, type RecordBatch, writeSchema } from "./message.js";
import { fieldsIn, schemaOf } from "./schema.js";

interface Layout {
  nodes: RecordBatch["nodes"];
  buffers: ArrayBufferView[];
}

export function writeArrow(columns: Columns): Encoder {
  return typedEncoder(columns, begin);
}

function begin(members: NativeMember[]): GroupWriter {
  const schema = schemaOf(members);
  const { builder, drain } = messageBuilder();
  const blocks: Parameters<typeof writeFooter>[3] = [];
  builder.addBuffer(MAGIC);
  writeSchema(builder, schema);
  return {
    write(cellsByColumn) {
      const layout: Layout = { nodes: [], buffers: [] };
      for (const [index, { type }] of schema.fields.entries())
        layOut(type, cellsByColumn[index] as NativeValue[], layout);
      let size = 0;
      const regions = layout.buffers.map(({ byteLength }) => {
        const offset = size;
        size += Math.ceil(byteLength / 8) * 8;
        return { offset, length: byteLength };
      });
      const header = encodeRecordBatch(builder, { nodes: layout.nodes, regions, variadic: [] }, null);
      writeMessage(builder, MessageHeader.RecordBatch, header, size, blocks);
      for (const { buffer, byteOffset, byteLength } of layout.buffers)
        builder.addBuffer(new Uint8Array(buffer, byteOffset, byteLength));
      return drain();
    },
    end() {
      builder.addBuffer(EOS);
      writeFooter(builder, schema, [], blocks, new Map());
      return drain();
    },
  };
}

function layOut(type: DataType, cells: NativeValue[], layout: Layout): void {
  const { nodes, buffers } = layout;
  const present = cells.filter((cell) => cell !== null);
  nodes.push({ length: cells.length, nullCount: cells.length - present.length });
  if (type.typeId === Type.Null) return;
  buffers.push(bitmap(present.length < cells.length ? cells.map((cell) => cell !== null) : []));
  if (type.typeId === Type.Struct) {
    for (const [index, member] of type.children.entries()) {
      const values = cells.map((cell) => (cell as NativeValue[] | null)?.[index] ?? null);
      layOut(member.type, values, layout);
    }
  } else if ("offsets" in type) {
    const [item] = fieldsIn(type);
    const ends = [0];
    for (const cell of cells) {
      const length = typeof cell === "string" ? Buffer.byteLength(cell) : ((cell as NativeValue[] | null)?.length ?? 0);
      ends.push((ends.at(-1) as number) + length);
    }
    buffers.push(type.offsets === BigInt64Array ? BigInt64Array.from(ends, BigInt) : Int32Array.from(ends));
    if (item) layOut(item.type, present.flat(), layout);
    else buffers.push(joined(cells, ends.at(-1) as number, (index) => ends[index] as number));
  } else buffers.push(fixedWidth(type, cells));
}

function fixedWidth(type: DataType, cells: NativeValue[]): ArrayBufferView {
  if (type.typeId === Type.Bool) return bitmap(cells);
  if (type.typeId === Type.FixedSizeBinary)
    return joined(cells, cells.length * type.stride, (index) => index * type.stride);
  const words = type.typeId === Type.Decimal ? type.bitWidth / 64 : 1;
  const values = new (type as { values: Float64ArrayConstructor }).values(cells.length * words);
  for (const [index, cell] of cells.entries()) {
    for (let word = 0; word < words && cell !== null; word++)
      values[index * words + word] = (word === 0 ? cell : (cell as bigint) >> BigInt(64 * word)) as number;
  }
  return values;
}

function joined(cells: NativeValue[], size: number, startOf: (index: number) => number): Buffer {
  const bytes = Buffer.alloc(size);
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

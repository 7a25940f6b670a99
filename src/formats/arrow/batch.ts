// The cells of one record batch, read one by one with every offset checked.

import type { Batch, DataType, Field } from "@uwdata/flechette";
import { setCompressionCodec } from "@uwdata/flechette/src/compression.js";
import { CompressionType, Type, Version } from "@uwdata/flechette/src/constants.js";
import { createTable } from "@uwdata/flechette/src/decode/table-from-ipc.js";
import type { NativeValue } from "../../table/native.js";
import { UNIT_MS } from "../../util/duration.js";
import { LIMITS } from "../../util/limits.js";
import { decompress } from "../typed/decompress.js";
import { checkHeld, Refusal, TOO_LONG } from "../typed/refusal.js";
import type { Meter } from "../typed/table.js";
import type { RecordBatch } from "./message.js";
import { fieldsIn, nativeOf } from "./schema.js";

export type Reader = (index: number) => NativeValue;

export interface Context {
  meter: Meter;
  lookUp: (dictionary: number, key: number) => NativeValue;
}

/** The buffers that a batch has, by its type. */
interface Buffers extends Omit<Batch<NativeValue>, "values" | "children"> {
  values: Buffer;
  children: Buffers[];
  view: (index: number) => Uint8Array;
}

const OPTIONS = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };
const OUT_OF_BOUNDS = "a value lies outside its buffer";

for (const name of ["LZ4_FRAME", "ZSTD"] as const) {
  const decode = (bytes: Uint8Array, size = 0): Uint8Array => decompress(name, bytes, size);
  setCompressionCodec(CompressionType[name], { decode } as Parameters<typeof setCompressionCodec>[1]);
}

/** Refuses what is too large before any of it is unpacked. */
export function unpackedSize({ regions, compression, length, variadic }: RecordBatch, body: Buffer): number {
  let size = 0;
  for (const region of regions) {
    if (region.offset < 0 || region.length < 0 || region.offset + region.length > body.length)
      throw new Error(OUT_OF_BOUNDS);
    size += compression && region.length > 0 ? Math.max(0, Number(body.readBigInt64LE(region.offset))) : region.length;
  }
  if (length < 0 || variadic.some((count) => count > regions.length)) throw new Error(OUT_OF_BOUNDS);
  // Views may share their buffers with other batches' rows, and any buffer may be padded.
  if (variadic.length === 0 && size > (length + 1) * LIMITS.rowBytes) throw new Refusal(TOO_LONG);
  checkHeld(size, "record batch");
  return size;
}

export function readersOf(fields: Field[], batch: RecordBatch, body: Buffer, context: Context): Reader[] {
  const schema = { version: Version.V5, fields: fields.map(stored) };
  const table = createTable({ schema, dictionaries: [], records: [{ ...batch, body }], metadata: null }, OPTIONS);
  return fields.map(({ type }, index) => {
    const buffers = table.getChildAt(index).data[0] as unknown as Buffers | undefined;
    if ((buffers?.length ?? 0) !== batch.length) throw new Error("the columns differ in length");
    return buffers ? readerOf(type, buffers, context) : () => null;
  });
}

/** Flechette would decode a whole dictionary again for each batch, and cannot scale every decimal. */
function stored(field: Field): Field {
  const { type } = field;
  if (type.typeId === Type.Dictionary) return { ...field, type: type.indices };
  if (type.typeId === Type.Decimal) return { ...field, type: { ...type, scale: 0 } };
  return { ...field, type: { ...type, children: fieldsIn(type).map(stored) } as DataType };
}

function readerOf(type: DataType, buffers: Buffers, context: Context): Reader {
  const read = valueReader(type, buffers, context);
  const { length, nullCount, validity } = buffers;
  const nullable = nullCount > 0 && type.typeId !== Type.Null;
  const shortOf = (bits: ArrayLike<unknown> | undefined): boolean => (bits?.length ?? 0) * 8 < length;
  if ((nullable && shortOf(validity)) || (type.typeId === Type.Bool && shortOf(buffers.values)))
    throw new Error(OUT_OF_BOUNDS);
  return (index) => {
    context.meter.count();
    const cell = nullable && !buffers.isValid(index) ? null : read(index);
    if (cell === undefined || !(index >= 0 && index < length)) throw new Error(OUT_OF_BOUNDS);
    return cell;
  };
}

function valueReader(type: DataType, buffers: Buffers, context: Context): Reader {
  const { meter } = context;
  if (type.typeId === Type.Dictionary) return (index) => context.lookUp(type.id, Number(buffers.value(index)));
  const fields = fieldsIn(type);
  const children = fields.map((field, index) => readerOf(field.type, buffers.children[index] as Buffers, context));
  if (type.typeId === Type.Struct) {
    const names = fields.reduce((sum, { name }) => sum + (name?.length ?? 0), 0);
    return (index) => {
      meter.count(names);
      return children.map((read) => read(index));
    };
  }
  const [item] = children;
  if (item) {
    return (index) => {
      const items: NativeValue[] = [];
      for (let [at, end] = span(type, buffers, index, Number.POSITIVE_INFINITY); at < end; at++) items.push(item(at));
      return items;
    };
  }
  const native = nativeOf(type);
  if (type.typeId === Type.Utf8View || type.typeId === Type.BinaryView)
    return (index) => meter.bytes(buffers.view(index), native);
  if (native.kind === "string" || native.kind === "binary") {
    const { values } = buffers;
    return (index) => meter.bytes(values.subarray(...span(type, buffers, index, values.length)), native);
  }
  if (native.kind === "date") return (index) => integer(Math.floor((buffers.value(index) as number) / UNIT_MS.d));
  return (index) => buffers.value(index);
}

function integer(number: number): number {
  if (!Number.isInteger(number)) throw new Error(OUT_OF_BOUNDS);
  return number;
}

function span(type: DataType, { offsets, sizes }: Buffers, index: number, most: number): [number, number] {
  const stride = "stride" in type ? type.stride : undefined;
  const start = stride === undefined ? Number(offsets?.[index]) : index * stride;
  const size = stride ?? (sizes ? Number(sizes[index]) : Number(offsets?.[index + 1]) - start);
  if (!(start >= 0 && size >= 0 && start + size <= most)) throw new Error(OUT_OF_BOUNDS);
  return [start, start + size];
}

// Reads the cells of one record batch, one by one and with every offset checked.
// https://arrow.apache.org/docs/format/Columnar.html#buffer-listing-for-each-layout

import { type DataType, DateUnit, type Field, Precision, Type } from "@uwdata/flechette";
import type { NativeValue } from "../../table/native.js";
import { UNIT_MS } from "../../util/duration.js";
import { LIMITS } from "../../util/limits.js";
import { decompress } from "../typed/decompress.js";
import { ROW_TOO_LONG, UnsupportedError } from "../typed/errors.js";
import { float16 } from "../typed/scalars.js";
import type { CellReader, RowMeter } from "../typed/table.js";
import type { RecordBatch } from "./message.js";
import { fieldsIn, nativeOf } from "./schema.js";

interface Context {
  meter: RowMeter;
  lookUp: (dictionary: number, key: number) => NativeValue;
  /** Each call gives the batch's next node, buffer or count of view buffers. */
  nextNode: () => RecordBatch["nodes"][number];
  nextBuffer: () => Buffer;
  nextVariadic: () => number;
}

const OUT_OF_BOUNDS = "a value lies outside its buffer";
/** A view is 16 bytes: a length, and then either the value itself or where to find it. */
const VIEW = { bytes: 16, maxInline: 12 };

/** From the sizes that the buffers declare, so that a batch can be refused before any of it is decompressed. */
export function uncompressedSize({ regions, codec, length, variadic }: RecordBatch, body: Buffer): number {
  let size = 0;
  for (const region of regions) {
    const bytes = slice(body, region.offset, region.length);
    size += codec && bytes.length > 0 ? Math.max(0, Number(bytes.readBigInt64LE())) : bytes.length;
  }
  if (length < 0 || variadic.some((count) => count > regions.length)) throw new Error(OUT_OF_BOUNDS);
  // Views may share their buffers with other batches' rows, and any buffer may be padded.
  if (variadic.length === 0 && size > (length + 1) * LIMITS.rowBytes) throw new UnsupportedError(ROW_TOO_LONG);
  return size;
}

export function cellReaders(
  fields: Field[],
  batch: RecordBatch,
  body: Buffer,
  shared: Pick<Context, "meter" | "lookUp">,
): CellReader[] {
  let [node, region, view] = [0, 0, 0];
  const nextBuffer = (): Buffer => {
    const { offset, length } = at(batch.regions, region++);
    const bytes = slice(body, offset, length);
    if (!batch.codec || length === 0) return bytes;
    // A compressed buffer begins with its full size, or with -1 if compressing it did not help.
    const size = Number(bytes.readBigInt64LE());
    return decompress(size === -1 ? "UNCOMPRESSED" : batch.codec, bytes.subarray(8), size);
  };
  const nextNode = () => at(batch.nodes, node++);
  const context = { ...shared, nextBuffer, nextNode, nextVariadic: () => at(batch.variadic, view++) };
  return fields.map(({ type }) => {
    if (at(batch.nodes, node).length !== batch.length) throw new Error("the columns differ in length");
    return cellReader(type, context);
  });
}

function cellReader(type: DataType, context: Context): CellReader {
  const { length, nullCount } = context.nextNode();
  const validity = type.typeId === Type.Null ? undefined : context.nextBuffer();
  const read = validity && valueReader(type, context);
  return (index) => {
    context.meter.count();
    if (!(index >= 0 && index < length)) throw new Error(OUT_OF_BOUNDS);
    return read && (nullCount <= 0 || bit(validity, index)) ? read(index) : null;
  };
}

function valueReader(type: DataType, context: Context): CellReader {
  const { meter, nextBuffer } = context;
  const children = (): CellReader[] => fieldsIn(type).map((field) => cellReader(field.type, context));
  if (type.typeId === Type.Dictionary) {
    const key = valueReader(type.indices, context);
    return (index) => context.lookUp(type.id, Number(key(index)));
  }
  const native = nativeOf(type);
  if (native.kind === "struct") {
    const members = children();
    const nameBytes = native.members.reduce((sum, { name }) => sum + name.length, 0);
    return (index) => {
      meter.count(nameBytes);
      return members.map((read) => read(index));
    };
  }
  if (native.kind === "list" || native.kind === "map") {
    const [range, item] = [rangeReader(type, nextBuffer), at(children(), 0)];
    return (index) => {
      const [start, size] = range(index);
      if (size < 0) throw new Error(OUT_OF_BOUNDS);
      const items: NativeValue[] = [];
      while (items.length < size) items.push(item(start + items.length));
      return items;
    };
  }
  if (type.typeId === Type.Utf8View || type.typeId === Type.BinaryView) {
    const [views, data] = [nextBuffer(), Array.from({ length: context.nextVariadic() }, nextBuffer)];
    return (index) => meter.bytes(viewed(slice(views, index * VIEW.bytes, VIEW.bytes), data), native);
  }
  if (native.kind !== "string" && native.kind !== "binary") return fixedWidthReader(type, nextBuffer());
  const [range, bytes] = [rangeReader(type, nextBuffer), nextBuffer()];
  return (index) => meter.bytes(slice(bytes, ...range(index)), native);
}

/** Where a cell's items or bytes start, and how many there are. */
function rangeReader(type: DataType, nextBuffer: () => Buffer): (index: number) => [start: number, size: number] {
  if ("stride" in type) return (index) => [index * type.stride, type.stride];
  const nextNumbers = () => numbersIn(nextBuffer(), (type as { offsets: Int32ArrayConstructor }).offsets);
  const offsets = nextNumbers();
  const sizes = type.typeId === Type.ListView || type.typeId === Type.LargeListView ? nextNumbers() : undefined;
  return (index) => {
    const start = Number(at(offsets, index));
    return [start, sizes ? Number(at(sizes, index)) : Number(at(offsets, index + 1)) - start];
  };
}

function viewed(view: Buffer, data: Buffer[]): Buffer {
  const length = view.readInt32LE();
  if (length <= VIEW.maxInline) return slice(view, 4, length);
  return slice(at(data, view.readInt32LE(8)), view.readInt32LE(12), length);
}

function fixedWidthReader(type: DataType, bytes: Buffer): CellReader {
  if (type.typeId === Type.Bool) return (index) => bit(bytes, index);
  const values = numbersIn(bytes, (type as { values: Int32ArrayConstructor }).values);
  if (type.typeId === Type.Float && type.precision === Precision.HALF)
    return (index) => float16(Number(at(values, index)));
  if (type.typeId === Type.Date && type.unit === DateUnit.MILLISECOND)
    return (index) => Math.floor(Number(at(values, index)) / UNIT_MS.d);
  if (type.typeId !== Type.Decimal || type.bitWidth === 32) return (index) => at(values, index);
  const words = type.bitWidth / 64;
  return (index) => {
    let unscaled = 0n;
    for (let word = words - 1; word >= 0; word--)
      unscaled = (unscaled << 64n) | BigInt(at(values, index * words + word));
    return BigInt.asIntN(type.bitWidth, unscaled);
  };
}

/** `Kind` may be any typed array. */
function numbersIn({ buffer, byteOffset, length }: Buffer, Kind: Int32ArrayConstructor): ArrayLike<number | bigint> {
  return length === 0 ? [] : new Kind(buffer, byteOffset, Math.floor(length / Kind.BYTES_PER_ELEMENT));
}

function at<Item>(items: ArrayLike<Item>, index: number): Item {
  const item = items[index];
  if (item === undefined) throw new Error(OUT_OF_BOUNDS);
  return item;
}

function bit(bitmap: Buffer, index: number): boolean {
  return ((at(bitmap, index >> 3) >> (index & 7)) & 1) === 1;
}

function slice(bytes: Buffer, start: number, size: number): Buffer {
  if (!(start >= 0 && size >= 0 && start + size <= bytes.length)) throw new Error(OUT_OF_BOUNDS);
  return bytes.subarray(start, start + size);
}

// The metadata of Arrow's messages.
import type { Schema } from "@uwdata/flechette";
import { MessageHeader } from "@uwdata/flechette/src/constants.js";
import { decodeBlocks } from "@uwdata/flechette/src/decode/block.js";
import { decodeDictionaryBatch } from "@uwdata/flechette/src/decode/dictionary-batch.js";
import { decodeRecordBatch } from "@uwdata/flechette/src/decode/record-batch.js";
import { decodeSchema } from "@uwdata/flechette/src/decode/schema.js";
import { Builder } from "@uwdata/flechette/src/encode/builder.js";
import { writeMessage } from "@uwdata/flechette/src/encode/message.js";
import { encodeSchema } from "@uwdata/flechette/src/encode/schema.js";
import { MemorySink } from "@uwdata/flechette/src/encode/sink.js";
import { readInt16, readInt64, readObject, readOffset, readUint8 } from "@uwdata/flechette/src/util/read.js";
import { checkHeld, Refusal } from "../typed/refusal.js";

export type RecordBatch = ReturnType<typeof decodeRecordBatch> & { length: number; variadic: number[] };

export interface Message {
  bodyLength: number;
  schema?: Schema;
  batch?: RecordBatch;
  /** The batch holds a dictionary's values. */
  dictionary?: { id: number; isDelta: boolean };
}

/** The next bytes, in memory of their own; fewer at the end. */
export type Take = (length: number) => Promise<Buffer>;

const MOST_METADATA_BYTES = 8 * 1024 * 1024;
const READS_PER_BYTE = 8;

export async function exactly(take: Take, length: number): Promise<Buffer> {
  checkHeld(length, "record batch");
  const bytes = await take(length);
  if (bytes.length < length) throw new Error("it ends within a message");
  return bytes;
}

export async function takeMetadata(take: Take, length: number): Promise<Uint8Array> {
  if (length < 0 || length > MOST_METADATA_BYTES) throw new Error("its metadata is larger than 8 MiB");
  return bounded(await exactly(take, length));
}

/** Flechette trusts every offset and count, and would follow a false one until memory ran out. */
export function bounded(bytes: Uint8Array): Uint8Array {
  let reads = bytes.length * READS_PER_BYTE;
  const check = (start: number, end: number): void => {
    reads -= end - start;
    if (!(start >= 0 && start <= end && end <= bytes.length && reads >= 0)) throw new Error("its metadata is unsound");
  };
  const subarray = (start: number, end: number): Uint8Array => {
    check(start, end);
    return bytes.subarray(start, end);
  };
  return new Proxy(bytes, {
    get(_, key: string) {
      if (key === "subarray") return subarray;
      if (!Number.isNaN(Number(key))) check(Number(key), Number(key) + 1);
      return Reflect.get(bytes, key);
    },
  });
}

export function decodeMessage(metadata: Uint8Array): Message {
  const get = readObject(metadata, 0);
  const version = get(4, readInt16, 0) as 4;
  const [type, at, bodyLength] = [get(6, readUint8, 0), get(8, readOffset, 0), get(10, readInt64, 0)];
  if (type === MessageHeader.Schema) return { bodyLength, schema: littleEndian(decodeSchema(metadata, at, version)) };
  if (type === MessageHeader.RecordBatch)
    return { bodyLength, batch: decodeRecordBatch(metadata, at, version) as RecordBatch };
  if (type !== MessageHeader.DictionaryBatch) throw new Error("a message is of no known kind");
  const { data, id, isDelta } = decodeDictionaryBatch(metadata, at, version);
  return { bodyLength, batch: data as RecordBatch, dictionary: { id, isDelta } };
}

/** Where the messages begin, dictionaries first. */
export function decodeFooter(metadata: Uint8Array): { schema: Schema; offsets: number[] } {
  const get = readObject(metadata, 0);
  const schema = littleEndian(decodeSchema(metadata, get(6, readOffset, 0), get(4, readInt16, 0) as 4));
  const blocks = [...get(8, decodeBlocks, []), ...get(10, decodeBlocks, [])];
  return { schema, offsets: blocks.map(({ offset }) => offset) };
}

function littleEndian(schema: Schema): Schema {
  if (schema.endianness) throw new Refusal("big-endian Arrow cannot be read; save it as Parquet");
  return schema;
}

/** `drain` gives what was built since it was last called. */
export function messageBuilder(): { builder: Builder; drain: () => Buffer } {
  const sink = new MemorySink();
  return { builder: new Builder(sink), drain: () => Buffer.concat(sink.buffers.splice(0)) };
}

export function writeSchema(builder: Builder, schema: Schema): void {
  writeMessage(builder, MessageHeader.Schema, encodeSchema(builder, schema), 0);
}

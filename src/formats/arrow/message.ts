// The metadata of Arrow IPC. Field numbers are those of Message.fbs, File.fbs and Schema.fbs in Arrow's specification.
//
// Flechette decodes and encodes schemas. Batches are read here, because its public reader takes only whole tables and
// decodes every dictionary again in each call. apache-arrow does stream, but reads no list views and ignores
// endianness. Both trust the counts and sizes in a file, so one damaged byte can exhaust memory.
import { type Schema, Table, Type, tableFromIPC, tableToIPC, Version } from "@uwdata/flechette";
import { UnsupportedError } from "../typed/errors.js";
import { FlatBuffer } from "./flatbuffer.js";

export interface RecordBatch {
  length: number;
  /** One for each field, depth first. */
  nodes: { length: number; nullCount: number }[];
  /** Where each buffer lies in the message's body. */
  regions: { offset: number; length: number }[];
  codec: string | undefined;
  /** How many data buffers each view column has. */
  variadic: number[];
}

export interface Message {
  bodyLength: number;
  schema?: Schema;
  batch?: RecordBatch;
  /** Set if the batch holds a dictionary's values. */
  dictionary?: { id: number; isDelta: boolean };
}

/** A message begins with a continuation marker and the length of its metadata. */
export const PREFIX_BYTES = 8;
/** A file ends with the length of its footer and `ARROW1`. */
export const TRAILER_BYTES = 10;
export const MAGIC = Buffer.from("ARROW1\0\0");
export const FOOTER = { schema: 1, dictionaries: 2, batches: 3, metadata: 4, blockBytes: 24 };
const MESSAGE = { version: 0, kind: 1, header: 2, bodyLength: 3 };
const KIND = { schema: 1, dictionary: 2, batch: 3 };
const DICTIONARY = { id: 0, batch: 1, isDelta: 2 };
const BATCH = { length: 0, nodes: 1, regions: 2, compression: 3, variadic: 4 };
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { name: 0, typeId: 2, type: 3, dictionary: 4, children: 5, metadata: 6 };
const INDEX_TYPE = 1;
const CODECS = ["LZ4_FRAME", "ZSTD"];

export function decodeMessage(metadata: Buffer): Message {
  const flat = new FlatBuffer(metadata);
  const kind = flat.int(flat.root, MESSAGE.kind, 1);
  const header = flat.child(flat.root, MESSAGE.header);
  const bodyLength = flat.int(flat.root, MESSAGE.bodyLength, 8);
  if (!header || !Object.values(KIND).includes(kind)) throw new Error("a message is of no known kind");
  if (kind === KIND.batch) return { bodyLength, batch: decodeBatch(flat, header) };
  if (kind === KIND.schema)
    return { bodyLength, schema: decodeSchema(flat, header, [int32(metadata.length), metadata]) };
  const dictionary = { id: flat.int(header, DICTIONARY.id, 8), isDelta: flat.int(header, DICTIONARY.isDelta, 1) !== 0 };
  return { bodyLength, batch: decodeBatch(flat, flat.child(header, DICTIONARY.batch)), dictionary };
}

function decodeBatch(flat: FlatBuffer, batch: number): RecordBatch {
  const int64 = (position: number): number => flat.intAt(position, 8);
  // Before version 4, each region began with a page id.
  const skip = flat.int(flat.root, MESSAGE.version, 2) < Version.V4 ? 8 : 0;
  const compression = flat.child(batch, BATCH.compression);
  const codec = compression ? CODECS[flat.int(compression, 0, 1)] : undefined;
  if (compression && (!codec || flat.int(compression, 1, 1) !== 0)) throw new Error("its compression is unknown");
  return {
    length: flat.int(batch, BATCH.length, 8),
    nodes: flat.items(batch, BATCH.nodes, 16).map((at) => ({ length: int64(at), nullCount: int64(at + 8) })),
    regions: flat
      .items(batch, BATCH.regions, skip + 16)
      .map((at) => ({ offset: int64(at + skip), length: int64(at + skip + 8) })),
    codec,
    variadic: flat.items(batch, BATCH.variadic, 8).map(int64),
  };
}

/** `offsets` are where the messages begin, dictionaries first. */
export function decodeFooter(footer: Buffer): { schema: Schema; offsets: number[] } {
  const flat = new FlatBuffer(footer);
  const blocks = [FOOTER.dictionaries, FOOTER.batches].flatMap((list) =>
    flat.items(flat.root, list, FOOTER.blockBytes),
  );
  const offsets = blocks.map((block) => flat.intAt(block, 8));
  // With these lists emptied, the footer is a whole file to flechette, of which it reads only the schema.
  for (const list of [FOOTER.dictionaries, FOOTER.batches, FOOTER.metadata]) {
    if (flat.length(flat.root, list) > 0) footer.writeInt32LE(0, flat.child(flat.root, list));
  }
  return {
    offsets,
    schema: decodeSchema(flat, flat.child(flat.root, FOOTER.schema), [MAGIC, footer, trailer(footer)]),
  };
}

/** Checks every table, vector and string in the schema, and then lets flechette decode `ipc`, which holds it. */
function decodeSchema(flat: FlatBuffer, table: number, ipc: Buffer[]): Schema {
  const checkPairs = (owner: number, field: number): void => {
    for (const pair of flat.tables(owner, field)) for (const text of [0, 1]) flat.length(pair, text);
  };
  const checkField = (field: number): void => {
    flat.length(field, FIELD.name);
    checkPairs(field, FIELD.metadata);
    flat.tables(field, FIELD.children).forEach(checkField);
    const [typeId, type] = [flat.int(field, FIELD.typeId, 1), flat.child(field, FIELD.type)];
    if (!type) throw new Error("a column has no type");
    const dictionary = flat.child(field, FIELD.dictionary);
    for (const part of [field, type, dictionary, flat.child(dictionary, INDEX_TYPE)]) flat.checkTable(part);
    // The second field of these types is the time zone, or the union's type ids.
    if (typeId === Type.Timestamp || typeId === Type.Union) flat.length(type, 1);
  };
  if (!table) throw new Error("it has no schema");
  flat.checkTable(table);
  checkPairs(table, SCHEMA.metadata);
  flat.tables(table, SCHEMA.fields).forEach(checkField);
  const { schema } = tableFromIPC(Buffer.concat(ipc));
  if (schema.endianness) throw new UnsupportedError("big-endian Arrow cannot be read; save it as Parquet");
  return schema;
}

export function encodeTable(table: Table, format: "stream" | "file"): Buffer {
  const { buffer, byteOffset, length } = tableToIPC(table, { format }) as Uint8Array;
  return Buffer.from(buffer, byteOffset, length);
}

/** The schema's message: a stream of no batches, without its end marker. */
export function encodeSchema(schema: Schema): Buffer {
  return encodeTable(new Table(schema, []), "stream").subarray(0, -PREFIX_BYTES);
}

export function trailer(footer: Buffer): Buffer {
  return Buffer.concat([int32(footer.length), MAGIC], TRAILER_BYTES);
}

export function int32(value: number): Buffer {
  return Buffer.from(Int32Array.of(value).buffer);
}

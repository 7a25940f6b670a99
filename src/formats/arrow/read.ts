// Reads Arrow IPC, as a file or as a stream, a record batch at a time.

import { type Field, type Schema, Type } from "@uwdata/flechette";
import type { NativeValue } from "../../table/native.js";
import { MiB } from "../../util/limits.js";
import { peek, totalLength } from "../../util/peek.js";
import type { Source, Table } from "../format.js";
import { seekable } from "../seekable.js";
import { checkMemory } from "../typed/errors.js";
import { type CellReader, type RowMeter, type TypedFile, typedTable } from "../typed/table.js";
import { cellReaders, uncompressedSize } from "./batch.js";
import { decodeFooter, decodeMessage, type Message, TRAILER_BYTES } from "./message.js";
import { fieldsIn, memberOf } from "./schema.js";

const MAX_METADATA_BYTES = 8 * MiB;

/** Gives the next bytes in a buffer of their own, which typed arrays need for alignment. Gives fewer at the end. */
type Take = (length: number) => Promise<Buffer>;

interface Contents {
  schema: Schema;
  /** Each message comes with a `Take` that is at the start of its body. */
  messages: AsyncIterable<[Message, Take]>;
}

export function readArrow(unread: Source): Promise<Table> {
  return typedTable(unread, "Arrow", async (meter) => {
    const { head, all } = await peek(unread.bytes, { hasMinimum: (chunks) => totalLength(chunks) > 0 });
    const open = Buffer.concat(head, 1).toString() === "A" ? openFile : openStream;
    const contents = await open({ ...unread, bytes: all });
    const { fields, metadata } = contents.schema;
    const members = fields.map((field) => memberOf(field));
    return { members, metadataKeys: [...(metadata?.keys() ?? [])], groups: batches(contents, meter) };
  });
}

async function takeExactly(take: Take, length: number): Promise<Buffer> {
  checkMemory(length, "record batch");
  const bytes = await take(length);
  if (bytes.length < length) throw new Error("it ends within a message");
  return bytes;
}

function takeMetadata(take: Take, length: number): Promise<Buffer> {
  if (length >= 0 && length <= MAX_METADATA_BYTES) return takeExactly(take, length);
  throw new Error(`its metadata is larger than ${MAX_METADATA_BYTES / MiB} MiB`);
}

/** Undefined at the end marker. Old writers leave out the continuation marker, -1, before the length. */
async function nextMessage(take: Take): Promise<Message | undefined> {
  const word = async (): Promise<number> => (await takeExactly(take, 4)).readInt32LE();
  const first = await word();
  const length = first === -1 ? await word() : first;
  return length === 0 ? undefined : decodeMessage(await takeMetadata(take, length));
}

async function openFile(source: Source): Promise<Contents> {
  const file = await seekable(source);
  const from = (start: number): Take => {
    let offset = start;
    return (length) => {
      if (offset < 0) throw new Error("an offset lies outside the file");
      offset += length;
      return file.read(offset - length, length);
    };
  };
  const tail = await from(Math.max(0, file.size - TRAILER_BYTES))(TRAILER_BYTES);
  if (tail.toString("latin1", 4) !== "ARROW1") throw new Error("its footer is missing");
  const length = tail.readInt32LE();
  const { schema, offsets } = decodeFooter(await takeMetadata(from(file.size - TRAILER_BYTES - length), length));
  async function* messages(): Contents["messages"] {
    for (const take of offsets.map(from)) {
      const message = await nextMessage(take);
      if (!message) throw new Error("a record batch is missing");
      yield [message, take];
    }
  }
  let rows = 0;
  for await (const [{ batch, dictionary }] of messages()) rows += dictionary ? 0 : (batch?.length ?? 0);
  source.expect(rows);
  return { schema, messages: messages() };
}

async function openStream(source: Source): Promise<Contents> {
  const chunks = source.bytes[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  const hasMore = async (): Promise<boolean> => {
    while (rest.length === 0) {
      const { done, value } = await chunks.next();
      if (done) return false;
      rest = value;
    }
    return true;
  };
  const take: Take = async (length) => {
    const bytes = Buffer.allocUnsafeSlow(length);
    let filled = 0;
    while (filled < length && (await hasMore())) {
      const copied = rest.copy(bytes, filled);
      rest = rest.subarray(copied);
      filled += copied;
    }
    return bytes.subarray(0, filled);
  };
  const schema = (await nextMessage(take))?.schema;
  if (!schema) throw new Error("it has no schema");
  async function* messages(): Contents["messages"] {
    while (await hasMore()) {
      const message = await nextMessage(take);
      if (message) yield [message, take];
      else if (await hasMore()) throw new Error("more follows its end marker");
      else return;
    }
    source.note("the stream has no end marker, so it may be cut short");
  }
  return { schema, messages: messages() };
}

function* dictionariesIn(fields: Field[]): Generator<[number, Field]> {
  for (const field of fields) {
    const { type } = field;
    if (type.typeId === Type.Dictionary) yield [type.id, { ...field, type: type.dictionary }];
    yield* dictionariesIn(fieldsIn(type.typeId === Type.Dictionary ? type.dictionary : type));
  }
}

async function* batches({ schema, messages }: Contents, meter: RowMeter): TypedFile["groups"] {
  const valueFields = new Map(dictionariesIn(schema.fields));
  // A dictionary is a list of parts: its first batch, and the deltas that followed.
  const dictionaries = new Map<number, { length: number; size: number; read: CellReader }[]>();
  const lookUp = (id: number, key: number): NativeValue => {
    let index = key;
    for (const { length, read } of dictionaries.get(id) ?? []) {
      if (index < length) return read(index);
      index -= length;
    }
    throw new Error("a key is not in its dictionary");
  };
  for await (const [{ batch, dictionary, bodyLength }, take] of messages) {
    if (!batch) throw new Error("it has a second schema");
    const body = await takeExactly(take, bodyLength);
    const size = uncompressedSize(batch, body);
    if (dictionary && !dictionary.isDelta) dictionaries.delete(dictionary.id);
    const total = [...dictionaries.values()].flat().reduce((sum, part) => sum + part.size, size);
    checkMemory(total, "record batch");
    const fields = dictionary ? [valueFields.get(dictionary.id) as Field] : schema.fields;
    const readers = cellReaders(fields, batch, body, { meter, lookUp });
    if (dictionary) {
      const part = { length: batch.length, size, read: readers[0] as CellReader };
      dictionaries.set(dictionary.id, [...(dictionaries.get(dictionary.id) ?? []), part]);
    } else yield { length: batch.length, readers };
  }
}

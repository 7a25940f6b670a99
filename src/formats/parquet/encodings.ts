// Decodes a page's values. They stay in typed arrays until asked for, where hyparquet would make an object of each.
import type { ParquetType, SchemaElement } from "hyparquet";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { byteStreamSplit, readRleBitPackedHybrid } from "hyparquet/src/encoding.js";
import { readPlain } from "hyparquet/src/plain.js";
import { UnsupportedError } from "../typed/errors.js";
import { cursorOn } from "./thrift.js";

export type PhysicalValue = boolean | number | bigint | Uint8Array;
/** Must be called with each index in turn, unless the encoding is PLAIN. */
export type PageValues = (index: number) => PhysicalValue | undefined;

function at(array: ArrayLike<PhysicalValue>): PageValues {
  return (index) => array[index];
}

export function decodeRle<Output extends Uint16Array | Uint32Array>(
  bytes: Buffer,
  bits: number,
  output: Output,
): Output {
  if (bits > 32) throw new Error("a page is unsound");
  if (bits > 0) readRleBitPackedHybrid(cursorOn(bytes), bits, output as Uint32Array, bytes.length);
  return output;
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (!(length >= 0 && start + length <= bytes.length)) throw new Error("a value lies outside its page");
  return bytes.subarray(start, start + length);
}

export function decodeValues(
  bytes: Buffer,
  encoding: string,
  count: number,
  element: SchemaElement,
  dictionary?: PageValues,
): PageValues {
  if (count === 0) return () => undefined;
  const { type = "BYTE_ARRAY", type_length: width = 0 } = element;
  switch (encoding) {
    case "PLAIN":
      return plainValues(bytes, count, type, width);
    case "PLAIN_DICTIONARY":
    case "RLE_DICTIONARY": {
      const keys = decodeRle(bytes.subarray(1), bytes.readUInt8(0), new Uint32Array(count));
      return (index) => dictionary?.(keys[index] as number);
    }
    case "RLE": {
      const bits = decodeRle(bytes.subarray(4), 1, new Uint16Array(count));
      return (index) => bits[index] === 1;
    }
    case "BYTE_STREAM_SPLIT":
      if (type !== "FIXED_LEN_BYTE_ARRAY") return at(byteStreamSplit(cursorOn(bytes), count, type, undefined));
      slice(bytes, 0, count * width);
      return (index) => Uint8Array.from({ length: width }, (_, byte) => bytes[byte * count + index] as number);
    case "DELTA_BINARY_PACKED":
      return at(deltas(bytes, type === "INT32" ? new Int32Array(count) : new BigInt64Array(count))[0]);
    case "DELTA_LENGTH_BYTE_ARRAY":
      return lengthsFirst(bytes, count);
    case "DELTA_BYTE_ARRAY": {
      const [shared, rest] = deltas(bytes, new Int32Array(count));
      const suffix = lengthsFirst(rest, count);
      let last = Buffer.alloc(0);
      return (index) => {
        last = Buffer.concat([slice(last, 0, shared[index] as number), suffix(index)]);
        return last;
      };
    }
    default:
      throw new UnsupportedError(`the encoding ${encoding} cannot be read; save the file with its writer's defaults`);
  }
}

function plainValues(bytes: Buffer, count: number, type: ParquetType, fixedWidth: number): PageValues {
  if (type === "BOOLEAN") return (index) => ((bytes.readUInt8(index >> 3) >> (index & 7)) & 1) === 1;
  if (type === "BYTE_ARRAY") {
    const starts = new Uint32Array(count);
    for (let [index, start] = [0, 0]; index < count; start += 4 + bytes.readUInt32LE(start)) starts[index++] = start;
    return (index) => slice(bytes, (starts[index] as number) + 4, bytes.readUInt32LE(starts[index] ?? -1));
  }
  const width = { INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8, INT96: 12, FIXED_LEN_BYTE_ARRAY: fixedWidth }[type];
  slice(bytes, 0, count * width);
  if (type === "INT96" || type === "FIXED_LEN_BYTE_ARRAY") return (index) => slice(bytes, index * width, width);
  return at(readPlain(cursorOn(bytes), type, count, undefined));
}

/** Returns the decoded numbers, and the bytes that follow them. */
function deltas<Output extends Int32Array | BigInt64Array>(bytes: Buffer, output: Output): [Output, Buffer] {
  const cursor = cursorOn(bytes);
  deltaBinaryUnpack(cursor, output.length, output);
  return [output, bytes.subarray(cursor.offset)];
}

function lengthsFirst(bytes: Buffer, count: number): (index: number) => Buffer {
  const [lengths, rest] = deltas(bytes, new Int32Array(count));
  let end = 0;
  return (index) => {
    const value = slice(rest, end, lengths[index] as number);
    end += value.length;
    return value;
  };
}

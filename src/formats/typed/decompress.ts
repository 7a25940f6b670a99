// Decompressors that stop at the size which the file has declared, which guards against decompression bombs.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { Decompress } from "fzstd";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { UnsupportedError } from "./errors.js";

const WRONG_SIZE = "compressed data is not of its declared size";
const MAX_ZSTD_WINDOW = 2 ** 27;

/** Each fills `output`, and returns the number of bytes written. */
const CODECS: Record<string, (input: Buffer, output: Buffer) => number> = {
  GZIP: (input, output) => gunzipSync(input, { maxOutputLength: output.length }).copy(output),
  BROTLI: (input, output) => brotliDecompressSync(input, { maxOutputLength: output.length }).copy(output),
  SNAPPY(input, output) {
    snappyUncompress(input, output);
    return output.length;
  },
  ZSTD: zstd,
  LZ4: hadoopLz4,
  LZ4_RAW: (input, output) => lz4Block(input, output, 0),
  LZ4_FRAME: lz4Frame,
};

export function decompress(codec: string, input: Uint8Array, size: number): Buffer {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  if (codec === "UNCOMPRESSED") return bytes;
  const run = CODECS[codec];
  if (!run) throw new UnsupportedError(`${codec} compression cannot be read; save the file with snappy or zstd`);
  const output = Buffer.alloc(size);
  if (size > 0 && run(bytes, output) !== size) throw new Error(WRONG_SIZE);
  return output;
}

function zstd(input: Buffer, output: Buffer): number {
  if (zstdWindow(input) > Math.max(output.length, MAX_ZSTD_WINDOW)) throw new Error(WRONG_SIZE);
  let size = 0;
  new Decompress((block) => {
    if (size + block.length > output.length) throw new Error(WRONG_SIZE);
    output.set(block, size);
    size += block.length;
  }).push(input, true);
  return size;
}

/** The window size in a frame's header, which the decoder would allocate unchecked. */
function zstdWindow(frame: Buffer): number {
  const flags = frame.readUInt8(4);
  if (!(flags & 0x20)) return 2 ** (10 + (frame.readUInt8(5) >> 3));
  return flags >> 6 < 2 ? 0 : frame.readUInt32LE(5 + (flags & 3 ? 1 << ((flags & 3) - 1) : 0));
}

/** Returns where the block ends in `output`. Its matches may refer to earlier blocks. */
function lz4Block(input: Buffer, output: Buffer, start: number): number {
  let [from, to] = [0, start];
  const length = (nibble: number): number => {
    let sum = nibble;
    for (let more = nibble === 15; more; more = input[from++] === 255) sum += input.readUInt8(from);
    return sum;
  };
  while (from < input.length) {
    const token = input[from++] as number;
    const literals = length(token >> 4);
    if (from + literals > input.length || to + literals > output.length) throw new Error(WRONG_SIZE);
    for (const end = to + literals; to < end; ) output[to++] = input[from++] as number;
    if (from === input.length) break;
    const distance = input.readUInt16LE(from);
    from += 2;
    const end = to + length(token & 15) + 4;
    if (distance === 0 || distance > to || end > output.length) throw new Error(WRONG_SIZE);
    for (; to < end; to++) output[to] = output[to - distance] as number;
  }
  return to;
}

function lz4Frame(input: Buffer, output: Buffer): number {
  if (input.readUInt32LE(0) !== 0x184d2204) throw new Error("no LZ4 frame where one is declared");
  const flags = input.readUInt8(4);
  let from = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let to = 0;
  for (let word = input.readInt32LE(from); word !== 0; word = input.readInt32LE(from)) {
    const block = input.subarray(from + 4, from + 4 + (word & 0x7fffffff));
    if (word < 0) output.set(block, to);
    to = word < 0 ? to + block.length : lz4Block(block, output, to);
    from += 4 + block.length + (flags & 16 ? 4 : 0);
  }
  return to;
}

/** Parquet's `LZ4` is ambiguous: Hadoop puts two sizes before each block, and other writers store one bare block. */
function hadoopLz4(input: Buffer, output: Buffer): number {
  const blocks: Buffer[] = [];
  let [from, size] = [0, 0];
  while (from + 8 <= input.length && size < output.length) {
    const end = from + 8 + input.readUInt32BE(from + 4);
    size += input.readUInt32BE(from);
    blocks.push(input.subarray(from + 8, end));
    from = end;
  }
  const framed = from === input.length && size === output.length;
  return (framed ? blocks : [input]).reduce((to, block) => lz4Block(block, output, to), 0);
}

// Decodes bytes to text, by the byte order mark, by `--encoding`, or else by detection.

import { isUtf8 } from "node:buffer";
import { inputError } from "../../util/errors.js";
import { MiB } from "../../util/limits.js";
import { peek, totalLength } from "../../util/peek.js";
import type { Source } from "../format.js";
import { countLines } from "../records.js";

const [LF, CR] = [0x0a, 0x0d];
const MAX_PIECE_BYTES = MiB;
const UTF8_BOM = Buffer.from("\uFEFF");

/** Gives U+FFFD, or throws, for invalid bytes. A call without a chunk ends the input. */
type Decoder = (chunk?: Buffer) => string;

export async function* decode(source: Source, encoding: string | undefined): AsyncGenerator<string> {
  const { head, all } = await peek(source.bytes, {
    hasMinimum: (chunks) => totalLength(chunks) >= 4 || chunks[0]?.[1] === LF,
  });
  const start = Buffer.concat(head).subarray(0, 4);
  const marked = markedEncoding(start);
  if (marked && !encoding) source.note(marked.toUpperCase());
  const known = marked ?? encoding;
  const bytes = start.indexOf(UTF8_BOM) === 0 ? dropBytes(all, UTF8_BOM.length) : all;
  let first = true;
  for await (const text of known ? decodeAs(bytes, known, source.name) : decodeUnmarked(bytes, source)) {
    if (text === "") continue;
    yield first ? text.replace(/^\uFEFF+/, "") : text;
    first = false;
  }
}

/** Recognises UTF-16 and UTF-32 by a byte order mark, or by the zero bytes of ASCII text. */
function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if (a && (b === 0 || (a === 0xff && b === 0xfe)) && c === 0 && d === 0) return "utf-32le";
  if (a === 0 && b === 0 && d && (c === 0 || (c === 0xfe && d === 0xff))) return "utf-32be";
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return undefined;
}

async function* dropBytes(bytes: AsyncIterable<Buffer>, count: number): AsyncGenerator<Buffer> {
  let left = count;
  for await (const chunk of bytes) {
    yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

async function decoderFor(encoding: string): Promise<{ step: Decoder; throws: boolean }> {
  // Unlike iconv-lite, Node keeps the five bytes that Windows-1252 leaves unassigned, as Windows does.
  const iconv = /^(utf-8|utf-16|windows-1252)/.test(encoding) ? undefined : (await import("iconv-lite")).default;
  if (iconv?.encodingExists(encoding)) {
    const decoder = iconv.getDecoder(encoding);
    return { step: (chunk) => (chunk ? decoder.write(chunk) : (decoder.end() ?? "")), throws: false };
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return { step: (chunk) => decoder.decode(chunk, { stream: chunk !== undefined }), throws: true };
}

async function* decodeAs(bytes: AsyncIterable<Buffer>, encoding: string, name: string): AsyncGenerator<string> {
  const { step, throws } = await decoderFor(encoding);
  let line = 1;
  const checked = (chunk?: Buffer): string => {
    let text: string;
    try {
      text = step(chunk);
      if (throws || !text.includes("\uFFFD")) return text;
    } catch {
      text = new TextDecoder(encoding).decode(chunk);
    }
    const at = line + countLines(text.split("\uFFFD")[0] as string);
    throw inputError(name, at, `the text is not ${encoding}; name its encoding with --encoding`);
  };
  for await (const chunk of bytes) {
    const text = checked(chunk);
    line += countLines(text);
    yield text;
  }
  yield checked();
}

/** Reads UTF-8 until a piece is invalid, so a code page is detected even after megabytes of ASCII. */
async function* decodeUnmarked(bytes: AsyncIterable<Buffer>, source: Source): AsyncGenerator<string> {
  const pieces = wholeLines(bytes);
  async function* from(piece: Buffer): AsyncGenerator<Buffer> {
    yield piece;
    yield* pieces;
  }
  let line = 1;
  for await (const piece of pieces) {
    if (!isUtf8(piece)) {
      const { decodeLegacy } = await import("./legacy.js");
      return yield* decodeLegacy(from(piece), source, line);
    }
    const text = piece.toString();
    line += countLines(text);
    yield text;
  }
}

/** Regroups chunks into pieces that end at a line end. A very long line is cut between two characters. */
async function* wholeLines(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  for await (const chunk of bytes) {
    let end = Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
    if (end === 0 && pendingBytes > MAX_PIECE_BYTES) {
      // Spaces and commas are whole characters in every code page; failing those, cut as UTF-8 allows.
      const plain = chunk.findLastIndex((byte) => byte < 0x30);
      const start = plain > 0 ? plain : chunk.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
      end = start < 0 ? chunk.length : start;
    }
    if (end > 0) {
      yield Buffer.concat([...pending, chunk.subarray(0, end)]);
      [pending, pendingBytes] = [[], 0];
    }
    pending.push(chunk.subarray(end));
    pendingBytes += chunk.length - end;
  }
  yield Buffer.concat(pending);
}

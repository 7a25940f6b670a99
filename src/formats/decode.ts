// Bytes to text, in whatever encoding the file marks or shows.
import { isUtf8 } from "node:buffer";
import { GeosluiceError } from "../errors.js";
import { peek, totalLength } from "./peek.js";
import type { Source } from "./source.js";

const [LF, CR] = [0x0a, 0x0d];
const LONGEST_PIECE = 1 << 20;

export async function* decode(source: Source, encoding: string | undefined): AsyncGenerator<string> {
  const { head, all } = await peek(source.bytes, {
    needs: (chunks) => totalLength(chunks) >= 4 || chunks[0]?.[1] === LF,
  });
  const marked = markedEncoding(Buffer.concat(head).subarray(0, 4));
  if (marked && !encoding) source.note(marked.toUpperCase());
  const known = marked ?? encoding;
  let first = true;
  for await (const text of known ? decodeAs(all, known, source.name) : decodeByLine(all, source)) {
    if (text === "") continue;
    yield first ? text.replace(/^\uFEFF+/, "") : text;
    first = false;
  }
}

function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return undefined;
}

async function* decodeAs(bytes: AsyncIterable<Buffer>, encoding: string, name: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let line = 1;
  const step = (chunk?: Buffer): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      const before = new TextDecoder(encoding).decode(chunk).split("\uFFFD")[0] as string;
      const at = line + before.split("\n").length - 1;
      throw new GeosluiceError(`${name}, line ${at}: the text is not ${encoding}; name its encoding with --encoding`);
    }
  };
  for await (const chunk of bytes) {
    const text = step(chunk);
    line += text.split("\n").length - 1;
    yield text;
  }
  yield step();
}

/**
 * Each line is UTF-8 if it can be, and Windows-1252 if not. Deciding by the line needs no look-ahead,
 * so it is right after megabytes of ASCII, and for files that were joined from both.
 */
async function* decodeByLine(bytes: AsyncIterable<Buffer>, source: Source): AsyncGenerator<string> {
  const legacy = new TextDecoder("windows-1252");
  const decodeLine = (line: Buffer): string => {
    if (isUtf8(line)) return line.toString();
    source.note("Windows-1252");
    // Node 20 gets 0x80 to 0x9F wrong unless it is streaming.
    const asLegacy = (bytes: Buffer): string => legacy.decode(bytes, { stream: true });
    const runs = line
      .toString("latin1")
      .split(/([\x80-\xff]+)/)
      .map((run) => Buffer.from(run, "latin1"));
    const broken = runs.filter((run) => !isUtf8(run)).length;
    // Half of the runs are ASCII. If most of the others are UTF-8, the line is UTF-8 with a stray byte.
    if (4 * broken >= runs.length - 1) return asLegacy(line);
    return runs.map((run) => (isUtf8(run) ? run.toString() : asLegacy(run))).join("");
  };
  for await (const piece of wholeLines(bytes)) {
    if (isUtf8(piece)) yield piece.toString();
    else yield piece.toString("latin1").replace(/[^\r\n]+/g, (line) => decodeLine(Buffer.from(line, "latin1")));
  }
}

/** Cuts at line ends, or within a very long line where no character is split. */
async function* wholeLines(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let heldLength = 0;
  for await (const chunk of bytes) {
    let end = Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
    if (end === 0 && heldLength > LONGEST_PIECE) {
      const start = chunk.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
      end = start < 0 ? chunk.length : start;
    }
    if (end > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      [held, heldLength] = [[], 0];
    }
    held.push(chunk.subarray(end));
    heldLength += chunk.length - end;
  }
  yield Buffer.concat(held);
}

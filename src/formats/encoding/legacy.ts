// Decodes a file from its first byte that is not UTF-8. Lines that are UTF-8 stay so, for files joined from both.

import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { inputError } from "../../util/errors.js";
import { MiB } from "../../util/limits.js";
import { PIPE_WAIT_MS, peek, totalLength } from "../../util/peek.js";
import type { Source } from "../format.js";
import { countLines } from "../records.js";
import { agree, type Candidate, CodePageDetector } from "./guess.js";
import { CODE_PAGES, type CodePage, isMultibyte } from "./languages.js";

const MAX_SAMPLE_BYTES = 4 * MiB;
const WINDOWS_1252 = CODE_PAGES[0] as CodePage;
const [LF, CR] = [0x0a, 0x0d];
/** One character's bytes, in a string read as Latin-1. */
const UTF8_SEQUENCE = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})/;
/** What a short line of Chinese, Japanese or Korean becomes when it happens to be valid UTF-8. */
const FALSE_UTF8 = /[\u0180-\u0217\u021c-\u02ff\u0370-\u07ff]/;

/** Either one line that is mostly UTF-8, or all the lines between two such, which are decoded in one call. */
interface Segment {
  bytes: Buffer;
  start: number;
  utf8: boolean;
}

export async function* decodeLegacy(
  pieces: AsyncIterable<Buffer>,
  source: Source,
  firstLine: number,
): AsyncGenerator<string> {
  const detector = new CodePageDetector();
  const examined = new WeakMap<Buffer, Segment[]>();
  const examine = (piece: Buffer): Segment[] => {
    const segments = examined.get(piece) ?? segmentsOf(piece);
    if (!examined.has(piece)) for (const { bytes, utf8 } of segments) if (!utf8) detector.add(bytes);
    examined.set(piece, segments);
    return segments;
  };
  const hasEnough = (head: Buffer[]): boolean => {
    if (firstLine === 1 && head.length === 1) detector.findDelimiter(head[0] as Buffer);
    head.forEach(examine);
    return detector.full || totalLength(head) >= MAX_SAMPLE_BYTES;
  };
  const { all } = await peek(pieces, {
    hasMinimum: (head) => hasEnough(head) || (head.length > 0 && detector.guess().chosen !== undefined),
    hasEnough,
    maxWaitMs: source.live ? PIPE_WAIT_MS : undefined,
  });
  let line = firstLine;
  let current: Candidate | undefined;
  let wordsUsed = 0;
  for await (const piece of all) {
    const segments = examine(piece);
    if (detector.wordCount > wordsUsed) {
      const { chosen, candidates } = detector.guess();
      // Later words may point to another page. That is harmless if it decodes the earlier words the same way.
      if (!chosen || (current && !agree(current, chosen, wordsUsed))) {
        const first = segments.find(({ bytes, utf8 }) => !utf8 && !isAscii(bytes));
        const at = first && first.start + first.bytes.findIndex((byte) => byte >= 0x80);
        throw inputError(source.name, line + countLines(piece.toString("latin1", 0, at)), unclearMessage(candidates));
      }
      [current, wordsUsed] = [chosen, detector.wordCount];
    }
    const page = current?.page ?? WINDOWS_1252;
    if (!isUtf8(piece)) source.note(page.label);
    const text = segments.map(({ bytes, utf8 }) => (utf8 ? decodeUtf8Line : decodeIn)(bytes, page)).join("");
    const invalidAt = text.indexOf("\uFFFD");
    if (invalidAt >= 0 && !isUtf8(piece) && !piece.includes("\uFFFD")) {
      const cause = `the text is neither UTF-8 nor ${page.label}; name its encoding with --encoding`;
      throw inputError(source.name, line + countLines(text.slice(0, invalidAt)), cause);
    }
    line += countLines(text);
    yield text;
  }
}

/** A line counts as UTF-8 if it has more UTF-8 sequences than other non-ASCII bytes. */
function segmentsOf(piece: Buffer): Segment[] {
  const segments: Segment[] = [];
  let [start, lineStart, surplus] = [0, 0, 0];
  const cutAt = (end: number, utf8: boolean): void => {
    segments.push({ bytes: piece.subarray(start, end), start, utf8 });
    start = end;
  };
  for (let at = 0; at <= piece.length; at++) {
    const byte = at < piece.length ? (piece[at] as number) : LF;
    if (byte >= 0x80) {
      const trailing = continuationBytes(piece, at);
      surplus += trailing > 0 ? 1 : -1;
      at += trailing;
    } else if (byte === LF || byte === CR) {
      if (surplus > 0) {
        cutAt(lineStart, false);
        cutAt(at, true);
      }
      lineStart = at + 1;
      surplus = 0;
    }
  }
  cutAt(piece.length, false);
  return segments;
}

/** How many bytes follow the one at `at` in its UTF-8 sequence, or 0 if it does not begin one. */
function continuationBytes(bytes: Buffer, at: number): number {
  const first = bytes[at] as number;
  const count = first < 0xc2 || first > 0xf4 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
  for (let step = 1; step <= count; step++) if ((bytes[at + step] ?? 0) >> 6 !== 2) return 0;
  return count;
}

function decodeUtf8Line(bytes: Buffer, page: CodePage): string {
  if (isUtf8(bytes) && !(isMultibyte(page) && FALSE_UTF8.test(bytes.toString()))) return bytes.toString();
  if (isMultibyte(page)) return decodeIn(bytes, page);
  const parts = bytes.toString("latin1").split(UTF8_SEQUENCE);
  return parts
    .map((part) => Buffer.from(part, "latin1"))
    .map((part) => (isUtf8(part) ? part.toString() : decodeIn(part, page)))
    .join("");
}

function decodeIn(bytes: Buffer, page: CodePage): string {
  if (isAscii(bytes)) return bytes.toString();
  const text = iconv.decode(bytes, page.encoding);
  // Windows keeps the five bytes that Windows-1252 leaves unassigned.
  return page === WINDOWS_1252 ? text.replace(/\uFFFD/g, (_, at) => bytes.toString("latin1", at, at + 1)) : text;
}

/** Shows the first word on which the two best candidates differ, as each of the best three decodes it. */
function unclearMessage(candidates: Candidate[]): string {
  const [best, next = best] = candidates as [Candidate, Candidate?];
  const differing = best.words.findIndex((word, index) => word !== next.words[index]);
  const choices = candidates.slice(0, 3).map(({ page, words }) => {
    const example = words[Math.max(0, differing)]?.slice(0, 30).replace(/\p{C}/gu, "?");
    return `--encoding ${page.encoding} reads "${example}"`;
  });
  return `the text is not UTF-8, and its code page is unclear; name it, or save the file as UTF-8: ${choices.join(", ")}`;
}

// Decodes a file from its first byte that is not UTF-8. Lines that are UTF-8 stay so, for files joined from both.

import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { inputError } from "../../util/errors.js";
import { PIPE_WAIT_MS, peek, totalLength } from "../../util/peek.js";
import type { Source } from "../format.js";
import { countLines } from "../records.js";
import { agree, BEYOND_ASCII, Evidence, type Reading } from "./guess.js";
import { CODE_PAGES, type CodePage, isMultibyte } from "./languages.js";

const LOOK_AHEAD = 4 << 20;
const USUAL = CODE_PAGES[0] as CodePage;
const LINE = /[^\r\n]+/g;
const UTF8_CHARACTER = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})/;
/** What a short line of Chinese, Japanese or Korean becomes when it happens to be valid UTF-8. */
const ACCIDENT = /[\u0180-\u0217\u021c-\u02ff\u0370-\u07ff]/;

// Until they are decoded, strings here have a character for each byte.
const bytesOf = (raw: string): Buffer => Buffer.from(raw, "latin1");

export async function* decodeLegacy(
  pieces: AsyncIterable<Buffer>,
  source: Source,
  firstLine: number,
): AsyncGenerator<string> {
  const evidence = new Evidence();
  const weighed = new WeakSet<Buffer>();
  const weigh = (piece: Buffer): void => {
    if (weighed.has(piece) || evidence.full || isUtf8(piece)) return;
    weighed.add(piece);
    for (const [line] of piece.toString("latin1").matchAll(LINE)) {
      if (!evidence.full && isLegacy(line)) evidence.add(line);
    }
  };
  const enough = (head: Buffer[]): boolean => {
    head.forEach(weigh);
    return evidence.full || totalLength(head) >= LOOK_AHEAD;
  };
  const { all } = await peek(pieces, {
    hasMinimum: (head) => enough(head) || (head.length > 0 && evidence.outcome().sure !== undefined),
    hasEnough: enough,
    maxWaitMs: source.live ? PIPE_WAIT_MS : undefined,
  });
  let line = firstLine;
  let chosen: Reading | undefined;
  let judged = 0;
  for await (const piece of all) {
    weigh(piece);
    if (evidence.size > judged) {
      const { sure, readings } = evidence.outcome();
      // Later words may show another page, which will do if it reads the earlier ones alike.
      if (!sure || (chosen && !agree(chosen, sure, judged))) {
        const raw = piece.toString("latin1");
        const at = [...raw.matchAll(LINE)].find(([text]) => isLegacy(text))?.index;
        throw inputError(source.name, line + countLines(raw.slice(0, at)), doubt(readings));
      }
      [chosen, judged] = [sure, evidence.size];
    }
    const page = chosen?.page ?? USUAL;
    if (!isUtf8(piece)) source.note(page.label);
    const text = isAscii(piece)
      ? piece.toString()
      : piece.toString("latin1").replace(LINE, (raw) => decodeLine(raw, page));
    const lost = isUtf8(piece) || piece.includes("\uFFFD") ? -1 : text.indexOf("\uFFFD");
    if (lost >= 0) {
      const cause = `the text is neither UTF-8 nor ${page.label}; name its encoding with --encoding`;
      throw inputError(source.name, line + countLines(text.slice(0, lost)), cause);
    }
    line += countLines(text);
    yield text;
  }
}

/** As against UTF-8, even with a stray byte. */
function isLegacy(raw: string): boolean {
  const strays = (parts: string[]): number => parts.join("").match(BEYOND_ASCII)?.length ?? 0;
  if (isUtf8(bytesOf(raw))) return false;
  const parts = raw.split(UTF8_CHARACTER);
  return strays(parts.filter((_, index) => index % 2 === 0)) >= (parts.length - 1) / 2;
}

function decodeLine(raw: string, page: CodePage): string {
  const bytes = bytesOf(raw);
  if (isUtf8(bytes) && !(isMultibyte(page) && ACCIDENT.test(bytes.toString()))) return bytes.toString();
  if (isMultibyte(page) || isLegacy(raw)) return decodeIn(bytes, page);
  const parts = raw.split(UTF8_CHARACTER).map(bytesOf);
  return parts.map((part) => (isUtf8(part) ? part.toString() : decodeIn(part, page))).join("");
}

function decodeIn(bytes: Buffer, page: CodePage): string {
  const text = iconv.decode(bytes, page.encoding);
  // Windows keeps the five bytes that Windows-1252 leaves unassigned.
  return page === USUAL ? text.replace(/\uFFFD/g, (_, at) => bytes.toString("latin1", at, at + 1)) : text;
}

function doubt(readings: Reading[]): string {
  const [best, next = best] = readings as [Reading, Reading?];
  const telling = Math.max(
    0,
    best.words.findIndex((word, index) => word !== next.words[index]),
  );
  const choices = readings
    .slice(0, 3)
    .map(
      ({ page, words }) =>
        `--encoding ${page.encoding} reads "${words[telling]?.slice(0, 30).replace(/\p{C}/gu, "?")}"`,
    );
  return `the text is not UTF-8, and its code page is unclear; name it, or save the file as UTF-8: ${choices.join(", ")}`;
}

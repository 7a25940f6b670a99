// A text file opened for reading: a sample to guess from, and then all of it.
import { GeosluiceError, inputError } from "../util/errors.js";
import { MiB } from "../util/limits.js";
import { groupDigits } from "../util/numbers.js";
import { PIPE_WAIT_MS, peek, totalLength } from "../util/peek.js";
import { decode } from "./encoding/decode.js";
import type { ReadOptions, Source } from "./format.js";
import { countLines } from "./records.js";

export interface TextInput {
  source: Source;
  sample: string;
  /** True if the sample is the whole file. */
  ended: boolean;
  text: AsyncIterable<string>;
  /** The number of the first line, after `--skip-lines`. */
  firstLine: number;
}

const SAMPLE_LENGTH = 65_536;
/** A whole line that is neither blank nor a comment. */
const FILLED_LINE = /^[^\S\r\n]*(?!#|\/\/)\S.*[\r\n]/m;
/** As many as a sheet has rows, since a spreadsheet may save them all. */
const MAX_BLANK_LINES = 1_048_576;
const MAX_BLANK_CHARACTERS = 64 * MiB;

export async function openText(source: Source, { encoding, skipLines = 0 }: ReadOptions): Promise<TextInput> {
  const hasEnough = (chunks: string[]): boolean => totalLength(chunks) >= SAMPLE_LENGTH;
  if (skipLines > 0) source.passOver("the lines that --skip-lines passes over");
  const text = limitBlanks(decode(source, encoding), source.name);
  const { head, ended, all } = await peek(dropLines(text, skipLines), {
    hasMinimum: (chunks) => hasEnough(chunks) || FILLED_LINE.test(chunks.join("")),
    hasEnough,
    maxWaitMs: source.live ? PIPE_WAIT_MS : undefined,
  });
  const sample = head.join("");
  if (sample.slice(0, 200).split("\0").length > 3) {
    throw new GeosluiceError(`${source.name} is not text; save it as CSV, or name its encoding with --encoding`);
  }
  return { source, sample, ended, text: all, firstLine: skipLines + 1 };
}

/** Stops an endless run of blank lines, which makes no row and so never reaches the limit on a row. */
async function* limitBlanks(text: AsyncIterable<string>, file: string): AsyncGenerator<string> {
  let [line, blankFrom, blanks] = [1, 1, 0];
  for await (const chunk of text) {
    line += countLines(chunk);
    if (/\S/.test(chunk)) [blankFrom, blanks] = [line, 0];
    else blanks += chunk.length;
    if (line - blankFrom > MAX_BLANK_LINES || blanks > MAX_BLANK_CHARACTERS) {
      const limit = `${groupDigits(MAX_BLANK_LINES)} lines or ${MAX_BLANK_CHARACTERS / MiB} MiB`;
      throw inputError(file, blankFrom, `blank lines go on past the limit of ${limit}; remove them`);
    }
    yield chunk;
  }
}

async function* dropLines(text: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let left = count;
  let afterCr = false;
  for await (let chunk of text) {
    if (afterCr && chunk.startsWith("\n")) chunk = chunk.slice(1);
    afterCr = false;
    for (; left > 0; left--) {
      const end = /\r\n?|\n/.exec(chunk);
      chunk = end ? chunk.slice(end.index + end[0].length) : "";
      if (!end) break;
      afterCr = end[0] === "\r" && chunk === "";
    }
    if (chunk !== "") yield chunk;
  }
}

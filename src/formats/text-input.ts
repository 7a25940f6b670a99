// A text file opened for reading: a sample to guess from, and then all of it.
import { GeosluiceError } from "../errors.js";
import { decode } from "./decode.js";
import type { ReadOptions } from "./format.js";
import { peek, totalLength } from "./peek.js";
import type { Source } from "./source.js";

export interface TextInput {
  source: Source;
  sample: string;
  /** The sample is all of it. */
  ended: boolean;
  text: AsyncIterable<string>;
  /** The number of the first line, after `--skip-lines`. */
  firstLine: number;
}

const SAMPLE_LENGTH = 65_536;
/** How long a slow pipe may keep us waiting for more lines to guess from. */
const SAMPLE_PATIENCE_MS = 50;

export async function openText(source: Source, { encoding, skipLines = 0 }: ReadOptions): Promise<TextInput> {
  const likes = (chunks: string[]): boolean => totalLength(chunks) >= SAMPLE_LENGTH;
  const { head, ended, all } = await peek(dropLines(decode(source, encoding), skipLines), {
    needs: (chunks) => likes(chunks) || chunks.some((chunk) => /\S[^\S\r\n]*[\r\n]/.test(chunk)),
    likes,
    patienceMs: source.live ? SAMPLE_PATIENCE_MS : undefined,
  });
  const sample = head.join("");
  if (sample.slice(0, 200).split("\0").length > 3) {
    throw new GeosluiceError(`${source.name} is not text; save it as CSV, or name its encoding with --encoding`);
  }
  return { source, sample, ended, text: all, firstLine: skipLines + 1 };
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

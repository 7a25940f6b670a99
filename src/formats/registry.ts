// Every format's reader and writer.
import { readDelimited, writeDelimited } from "./csv.js";
import { detectTextFormat } from "./detect.js";
import type { ReadOptions, Table, Writer } from "./format.js";
import type { InputFormat, OutputFormat } from "./names.js";
import { readNdjson, writeNdjson } from "./ndjson.js";
import type { Source } from "./source.js";
import { readLines } from "./text.js";
import { openText, type TextInput } from "./text-input.js";

const TEXT_READERS: Record<InputFormat, (input: TextInput, options: ReadOptions) => Table | Promise<Table>> = {
  csv: (input, options) => readDelimited(input, options, ","),
  tsv: (input, options) =>
    readDelimited(input, { ...options, delimiter: options.delimiter ?? (options.format && "\t") }, "\t"),
  ndjson: readNdjson,
  text: readLines,
};

export const WRITERS: Record<OutputFormat, Writer> = {
  csv: (shape, options) => writeDelimited(shape, options, ","),
  tsv: (shape, options) => writeDelimited(shape, options, "\t"),
  ndjson: writeNdjson,
};

export async function readTable(source: Source, options: ReadOptions): Promise<Table & { format: InputFormat }> {
  const input = await openText(source, options);
  const format = options.format ?? detectTextFormat(input, options);
  if (format === "text" && !options.format) source.note("one address a line");
  return { format, ...(await TEXT_READERS[format](input, options)) };
}

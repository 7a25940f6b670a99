// Every format's reader and writer. Those that need a heavy library load only when used.

import type { BinaryFormat, InputFormat, OutputFormat, TextFormat } from "../options/formats.js";
import { readDelimited } from "./csv/read.js";
import { writeDelimited } from "./csv/write.js";
import { detectTextFormat } from "./detect.js";
import type { ReadOptions, Source, Table, Writer } from "./format.js";
import { readNdjson, writeNdjson } from "./json/ndjson.js";
import { readJson } from "./json/read.js";
import { writeGeoJson, writeJson } from "./json/write.js";
import { sniff } from "./magic.js";
import { readLines } from "./text.js";
import { openText, type TextInput } from "./text-input.js";
import { checkFormat } from "./wrong-format.js";

const TEXT_READERS: Record<TextFormat, (input: TextInput, options: ReadOptions) => Table | Promise<Table>> = {
  csv: (input, options) => readDelimited(input, options, ","),
  tsv: (input, options) =>
    readDelimited(input, { ...options, delimiter: options.delimiter ?? (options.format && "\t") }, "\t"),
  ndjson: readNdjson,
  json: readJson,
  text: readLines,
};

const BINARY_READERS: Record<BinaryFormat, (source: Source, options: ReadOptions) => Promise<Table>> = {
  async xlsx(source, options) {
    source.passOver("all of the workbook but one plain sheet");
    return (await import("./xlsx/read.js")).readXlsx(source, options);
  },
  parquet: async (source) => (await import("./parquet/read.js")).readParquet(source),
  arrow: async (source) => (await import("./arrow/read.js")).readArrow(source),
};

export const WRITERS: Record<OutputFormat, Writer> = {
  csv: (columns, options) => writeDelimited(columns, options, ","),
  tsv: (columns, options) => writeDelimited(columns, options, "\t"),
  ndjson: writeNdjson,
  json: writeJson,
  geojson: writeGeoJson,
  xlsx: async (columns) => (await import("./xlsx/write.js")).writeXlsx(columns),
  parquet: async (columns) => (await import("./parquet/write.js")).writeParquet(columns),
  arrow: async (columns) => (await import("./arrow/write.js")).writeArrow(columns),
};

export async function readTable(unread: Source, options: ReadOptions): Promise<Table & { format: InputFormat }> {
  const { source, binary } = await sniff(unread, options.format);
  if (binary) return { format: binary, ...(await BINARY_READERS[binary](source, options)) };
  const input = await openText(source, options);
  if (options.format) checkFormat(input, options.format as TextFormat);
  const format = (options.format as TextFormat | undefined) ?? detectTextFormat(input, options);
  if (format === "text" && !options.format) source.note("one address a line");
  return { format, ...(await TEXT_READERS[format](input, options)) };
}

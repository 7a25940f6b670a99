// Detects a text file's format from its name and its first lines.

import { formatByExtension, TEXT_FORMATS, type TextFormat } from "../options/formats.js";
import { membersOf } from "../table/json-text.js";
import { inputError } from "../util/errors.js";
import { guessDialect } from "./csv/dialect.js";
import type { ReadOptions } from "./format.js";
import { findWrapper, outlineOf } from "./json/wrapper.js";
import { startsWithQuery } from "./query-lines.js";
import { countLines } from "./records.js";
import type { TextInput } from "./text-input.js";

/** An object opens on the first line, or on the second in case the first is broken. */
const OBJECT = /^(?:.*(?:\r\n?|\n))?\{\s*["}]/;
const ARRAY = /^\s*\[\s*([{["\]]|$)/;
/** Comments or a code fence above a JSON document. In NDJSON such a line is only one bad row. */
const PREAMBLE = /^(?:(?:\/\/|\/\*|#|```).*(?:\r\n|\r(?!\n)|\n))+(?=\[\s*\{|\{[\r\n])/;

export function detectTextFormat(input: TextInput, options: ReadOptions): TextFormat {
  const { source } = input;
  const sample = input.sample.trimStart();
  const named = formatByExtension(source.extension, TEXT_FORMATS);
  const namedJson = named === "json" || named === "ndjson";
  const preamble = PREAMBLE.exec(input.sample)?.[0];
  if (preamble) {
    const last = input.firstLine - 1 + countLines(preamble);
    const remedy = `remove them, or add --skip-lines ${last}`;
    throw inputError(source.name, last, `JSON has no comments or code fences; ${remedy}`);
  }
  if (ARRAY.test(sample) || (named === "json" && sample.startsWith("["))) return "json";
  if (namedJson || (OBJECT.test(sample) && (!named || sample.startsWith("{")))) {
    return isDocument(input, options, named) ? "json" : "ndjson";
  }
  if (named) return named;
  const { delimiter, lines } = guessDialect(input, options, ",");
  const [header = []] = lines;
  if (delimiter === "\t" && header.length > 1) return "tsv";
  if (options.delimiter || options.header === false || header.some(options.hints.isKnownHeader)) return "csv";
  const isEven = header.length > 1 && lines.every(({ length }) => length === header.length);
  if (isEven && delimiter !== ",") return "csv";
  if (source.extension === "txt") return "text";
  // A pipe has no name to go by, and a table whose columns we do not know must stay a table.
  if (!options.hints.takesText || lines.length === 0) return "csv";
  if (header.length > 1 && delimiter !== ",") return "csv";
  return startsWithQuery(lines, input.ended, options.hints) ? "text" : "csv";
}

/** Whether the objects are laid out in any other way than one to a line. */
function isDocument(input: TextInput, { hints }: ReadOptions, named: TextFormat | undefined): boolean {
  const sample = input.sample.trimStart();
  if (!sample.startsWith("{")) return false;
  const { end } = outlineOf(sample, hints);
  const first = sample.slice(0, end);
  // A first line that is broken is followed by another object, and not by a key.
  const spansLines =
    end === undefined
      ? /^.*[\r\n]\s*"|^\{\s*$/.test(first)
      : /[\r\n]/.test(first) && typeof membersOf(first) !== "string";
  if (spansLines || (end !== undefined && /^[ \t]*(\{|,\s*(\{|$))/.test(sample.slice(end)))) return true;
  return named !== "ndjson" && findWrapper(input, hints) !== undefined;
}

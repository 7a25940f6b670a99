// Which format a text is in, by its name and its first lines.
import { guessDialect } from "./dialect.js";
import type { ReadOptions } from "./format.js";
import { formatByExtension, INPUT_FORMATS, type InputFormat } from "./names.js";
import type { TextInput } from "./text-input.js";

/** On the first line, or on the second in case the first is broken. */
const OBJECT = /^\s*(?:.*\r?\n)?\{\s*["}]/;
/** A house number or a postcode, as a word of its own among others. */
const STREET_ADDRESS = /^\d+\w?,? \p{L}|\p{L}[.,]? \d+\w?(,| |$)/u;

export function detectTextFormat(input: TextInput, options: ReadOptions): InputFormat {
  const { sample, source } = input;
  const named = formatByExtension(source.extension, INPUT_FORMATS);
  if (named) return named;
  if (OBJECT.test(sample)) return "ndjson";
  const { delimiter, lines } = guessDialect(input, options, ",");
  const [header = []] = lines;
  if (delimiter === "\t" && header.length > 1) return "tsv";
  if (options.delimiter || options.header === false || header.some(options.hints.wants)) return "csv";
  const firstLine = header.join(delimiter);
  const separated = delimiter === "," ? /,\S/.test(firstLine) : header.length > 1;
  if (source.extension === "txt")
    return separated && lines.every(({ length }) => length === header.length) && delimiter !== "," ? "csv" : "text";
  // Only a line that cannot be a header is taken for an address: a wrong guess here is paid for.
  const address = STREET_ADDRESS.test(firstLine) || (input.ended && lines.length === 1 && /[ A-Z]/.test(firstLine));
  return options.hints.takesText && address && !separated ? "text" : "csv";
}

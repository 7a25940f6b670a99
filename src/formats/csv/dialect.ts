// Guesses a delimited file's delimiter and header from its first lines.
import { parse } from "csv-parse/sync";
import type { ReadOptions } from "../format.js";
import { findHeader } from "../header.js";
import { RecordCutter, type TextRecord } from "../records.js";
import type { TextInput } from "../text-input.js";

export interface Dialect {
  delimiter: string;
  /** How many records are above the header, or above the data if there is no header. */
  above: number;
  /** The sample's remaining records, split into cells. */
  lines: string[][];
}

const DELIMITERS = [",", "\t", ";", "|"];
const SAMPLE_RECORDS = 200;
/** Excel's way of naming the delimiter, on a line of its own. */
export const SEP_LINE = /^"?sep=(.)"?(?:\1*)(?:\r|\n)/i;

export function parseRecords(records: { text: string }[], delimiter: string): string[][] {
  const text = records.map((record) => `${record.text}\n`).join("");
  return parse(text, { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true });
}

export function guessDialect(input: TextInput, options: ReadOptions, preferred: string): Dialect {
  const named = SEP_LINE.exec(input.sample)?.[1];
  const given = options.delimiter ?? named;
  const candidates = given
    ? [given]
    : [preferred, ...DELIMITERS.filter((other) => other !== preferred && input.sample.includes(other))];
  const dialects = candidates.map((delimiter) => {
    const skipped = named ? 1 : 0;
    const lines = sampleLines(input, delimiter).slice(skipped);
    const startIsGiven = options.header === false || options.skipLines !== undefined;
    const above = startIsGiven ? lines.findIndex((cells) => cells.join("") !== "") : findHeader(lines, options.hints);
    const dialect = { delimiter, above: skipped + Math.max(0, above), lines: lines.slice(Math.max(0, above)) };
    return { dialect, score: score(dialect, options) };
  });
  return dialects.reduce((best, other) => (other.score > best.score ? other : best)).dialect;
}

function sampleLines({ sample, ended, source }: TextInput, delimiter: string): string[][] {
  const records: TextRecord[] = [];
  try {
    const cutter = new RecordCutter(source.name, delimiter);
    cutter.cut(sample, records);
    if (ended) cutter.end(records);
  } catch {
    // It may be the wrong delimiter. If not, the reader meets the same error and reports it.
  }
  const firstFilled = records.findIndex(({ text }) => text.trim() !== "");
  return parseRecords(records.slice(0, firstFilled + 1 + SAMPLE_RECORDS), delimiter);
}

/** Highest for a delimiter that splits the header into several clean names, and the rows into as many cells. */
function score({ lines: [header = [], ...below], delimiter }: Dialect, { hints }: ReadOptions): number {
  const known = Number(header.some(hints.isKnownHeader) && !header.some((name) => /[\t;|]/.test(name)));
  if (header.length < 2) return known / 2;
  const rows = below.filter((cells) => cells.join("") !== "");
  const agreement = (1 + rows.filter((cells) => cells.length === header.length).length) / (1 + rows.length);
  const unbalancedQuotes = header.some((name) => /^"|"$/.test(name));
  // A comma and a space is how prose and addresses are written.
  const prose = delimiter === "," && header.slice(1).every((name) => name.startsWith(" "));
  // In `48,25;11,5` the commas are decimal marks.
  const decimal = delimiter === "," && header.some((name) => /^\d+\s*[\t;|]/.test(name));
  const flaws = Number(unbalancedQuotes) + Number(prose) / 2 + Number(decimal);
  return 1 + 2 * agreement + known / 2 - flaws + 1 / 4 - 1 / (4 * header.length);
}

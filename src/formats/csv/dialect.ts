// Guesses a delimited file's delimiter and header from its first lines.
import type { ReadOptions } from "../format.js";
import { findHeader } from "../header.js";
import type { TextInput } from "../text-input.js";
import { CsvCutter } from "./cutter.js";
import { type CsvRecord, parseRecords } from "./record.js";

export interface Dialect {
  delimiter: string;
  /** How many records are above the header, or above the data if there is no header. */
  above: number;
  /** The sample's remaining records. */
  records: CsvRecord[];
  /** The same, split into cells. */
  lines: string[][];
}

const DELIMITERS = [",", "\t", ";", "|"];
/** Chosen by exporters because text seldom holds them. The last two are Hive's default and ASCII's unit separator. */
const RARE_DELIMITERS = ["~", "^", "¬", "¦", "§", "\x01", "\x1f"];
/** The share of rows that a rare delimiter must split as it does the header. */
const MIN_RARE_AGREEMENT = 0.6;
/** Enough that a rare delimiter loses to any usual one that splits every row evenly. */
const RARE_PENALTY = 3 / 4;
const SAMPLE_RECORDS = 200;
/** Excel's way of naming the delimiter, on a line of its own. */
export const SEP_LINE = /^"?sep=(.)"?(?:\1*)(?:\r|\n)/i;

export function guessDialect(input: TextInput, options: ReadOptions, preferred: string): Dialect {
  const named = SEP_LINE.exec(input.sample)?.[1];
  const given = options.delimiter ?? named;
  const others = [...DELIMITERS, ...RARE_DELIMITERS].filter((other) => other !== preferred);
  const candidates = given ? [given] : [preferred, ...others.filter((other) => input.sample.includes(other))];
  const dialects = candidates.map((delimiter) => {
    const skipped = named ? 1 : 0;
    const records = sampleRecords(input, delimiter).slice(skipped);
    const lines = parseRecords(records, delimiter);
    const startIsGiven = options.header === false || options.skipLines !== undefined;
    const above = startIsGiven ? lines.findIndex((cells) => cells.join("") !== "") : findHeader(lines, options.hints);
    const top = Math.max(0, above);
    const dialect = { delimiter, above: skipped + top, records: records.slice(top), lines: lines.slice(top) };
    return { dialect, score: score(dialect, options) };
  });
  return dialects.reduce((best, other) => (other.score > best.score ? other : best)).dialect;
}

function sampleRecords({ sample, ended, source }: TextInput, delimiter: string): CsvRecord[] {
  const records: CsvRecord[] = [];
  const cutter = new CsvCutter(source.name, delimiter);
  try {
    for (const some of cutter.cut(sample)) for (const record of some) records.push(record);
    // A quote that is still open in the header would leave nothing to guess from.
    const lacksHeader = !records.some(({ text }) => text.includes(delimiter));
    const rest = ended ? cutter.end() : lacksHeader ? cutter.giveUpQuote() : [];
    for (const some of rest) for (const record of some) records.push(record);
  } catch {
    // It may be the wrong delimiter. If not, the reader meets the same error and reports it.
  }
  const firstFilled = records.findIndex(({ text }) => text.trim() !== "");
  return records.slice(0, firstFilled + 1 + SAMPLE_RECORDS);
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
  const rare = RARE_DELIMITERS.includes(delimiter);
  // A range such as `1~3 Fern St` also splits in two.
  if (rare && (agreement < MIN_RARE_AGREEMENT || header.filter(Boolean).length < (known ? 2 : 3))) return 0;
  const flaws = Number(unbalancedQuotes) + Number(prose) / 2 + Number(decimal) + Number(rare) * RARE_PENALTY;
  return 1 + 2 * agreement + known / 2 - flaws + 1 / 4 - 1 / (4 * header.length);
}

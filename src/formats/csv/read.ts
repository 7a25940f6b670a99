// Reads CSV and TSV.

import { type Columns, type InputRow, inSlices } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { peek } from "../../util/peek.js";
import { assertHeaderIsNotData } from "../data-line.js";
import { type ReadOptions, rowProblem, type Source, type Style, type Table } from "../format.js";
import { columnsOf, numberedColumns, rowUnder } from "../header.js";
import type { TextInput } from "../text-input.js";
import { CsvCutter } from "./cutter.js";
import { type Dialect, guessDialect, SEP_LINE } from "./dialect.js";
import { type CsvRecord, parseRecords, repairCells } from "./record.js";
import { RowPattern } from "./row-pattern.js";
import { streamRecords } from "./stream.js";

const DELIMITER_NAMES: Record<string, string> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "pipes",
  "\x01": "Ctrl-A",
  "\x1f": "unit separators",
};
const UNCLOSED = 'a quote (") is not closed';
const QUOTE_REMEDY = 'close it, or write a quote inside a quoted cell as ""';

export async function readDelimited(input: TextInput, options: ReadOptions, preferred: string): Promise<Table> {
  const { source } = input;
  const dialect = guessDialect(input, options, preferred);
  const { delimiter, above } = dialect;
  if (delimiter !== preferred && !options.delimiter)
    source.note(`separated by ${DELIMITER_NAMES[delimiter] ?? delimiter}`);
  const style = styleOf(delimiter, dialect.lines);
  const hasHeader = options.header !== false;
  const patternOf = (top: CsvRecord): RowPattern => {
    const { records, lines } = sampleFrom(top, dialect);
    const plain = lines.filter((_, index) => index === 0 || isPlain(records[index] as CsvRecord));
    return new RowPattern(delimiter, plain, options.hints.data !== undefined);
  };
  const cutter = new CsvCutter(source.name, delimiter, input.firstLine, { above, patternOf });
  const { head, all } = await peek(streamRecords(input.text, cutter, source.live), {
    hasMinimum(chunks) {
      const [top, next] = chunks.flat().slice(above);
      return top !== undefined && (top.strayAt === undefined || next !== undefined);
    },
  });
  const [top, ...below] = head.flat().slice(above);
  const isTitle = ({ text }: CsvRecord): boolean =>
    /[^\s"]/.test(text.replaceAll(delimiter, "")) && !SEP_LINE.test(`${text}\n`);
  if (head.flat().slice(0, above).some(isTitle)) source.passOver("the lines above its header");
  if (!top) return { header: [], style, rows: rowsOf(all, [], Number.POSITIVE_INFINITY, delimiter, source) };
  if (dialect.lines.length === 0 && !input.ended && top.text.trim() === "") {
    const remedy = "remove them, or pass over them with --skip-lines";
    throw inputError(source.name, top.line, `only blank lines so far; ${remedy}`);
  }
  const { lines } = sampleFrom(top, dialect);
  assertHeaderIsNotData(lines, options, source);
  if (top.line > input.firstLine) source.note(`table from line ${top.line}`);
  const header = hasHeader
    ? columnsOf(labelsOf(top, below, delimiter, source), lines.slice(1))
    : numberedColumns(Math.max(...lines.map((cells) => cells.length)));
  return { header, style, rows: rowsOf(all, header, above + Number(hasHeader), delimiter, source) };
}

/** The sample from the table's first record on. It is of no use if it ended inside that record. */
function sampleFrom(top: CsvRecord, dialect: Dialect): Pick<Dialect, "records" | "lines"> {
  const isWhole = dialect.records[0]?.text === top.text;
  return isWhole ? dialect : { records: [top], lines: parseRecords([top], dialect.delimiter) };
}

function isPlain({ text, strayAt }: CsvRecord): boolean {
  return strayAt === undefined && !/[\r\n]/.test(text);
}

/** A header does without its stray quote only if the rows bear that out, or every cell could get the wrong name. */
function labelsOf(top: CsvRecord, below: CsvRecord[], delimiter: string, source: Source): string[] {
  const labels = parseRecords([top], delimiter)[0] as string[];
  warnOfSwallowedRows(top, source);
  if (top.strayAt === undefined) return labels;
  const rows = parseRecords(below.filter(({ text }) => text !== "").slice(0, 20), delimiter);
  const fitting = rows.filter((cells) => cells.length === labels.length || labels.length === 1);
  if (2 * fitting.length < rows.length)
    throw inputError(source.name, top.line, `${UNCLOSED} in the header; ${QUOTE_REMEDY}`);
  source.warn(top.line, `${UNCLOSED} in the header, and is left out; check the names of the columns`);
  source.passOver("a stray quote in its header");
  return labels.map((label) => label.replace(/^"|"$/g, ""));
}

function warnOfSwallowedRows({ swallowed }: CsvRecord, source: Source): void {
  if (!swallowed) return;
  const doubt = `a quoted cell runs from here to line ${swallowed.to} and is read as one cell, but its lines look like rows`;
  source.warn(swallowed.from, `${doubt}; if they are rows, remove the stray quote (") on each of these two lines`);
}

async function* rowsOf(
  chunks: AsyncIterable<CsvRecord[]>,
  columns: Columns,
  skip: number,
  delimiter: string,
  source: Source,
): AsyncGenerator<InputRow[]> {
  const file = source.name;
  const toRow = (record: CsvRecord, cells: string[]): InputRow | undefined => {
    const { text, line, strayAt } = record;
    warnOfSwallowedRows(record, source);
    const row = rowUnder(columns, repairCells(cells, text, columns.length, delimiter), file, record);
    if (!row || strayAt === undefined) return row;
    return { ...row, problem: rowProblem(file, line, `${UNCLOSED} (${QUOTE_REMEDY})`, text) };
  };
  let left = skip;
  for await (const chunk of chunks) {
    const records = chunk.slice(left).filter(({ text }) => text !== "" || columns.length === 1);
    left = Math.max(0, left - chunk.length);
    // Short lines under a wide header are padded to its width.
    for (const some of inSlices(records, columns.length)) {
      const rows: InputRow[] = [];
      for (const [index, cells] of parseRecords(some, delimiter).entries()) {
        const row = toRow(some[index] as CsvRecord, cells);
        if (row) rows.push(row);
      }
      yield rows;
    }
  }
}

/** Spreadsheets separate by semicolons where the comma is the decimal mark, so that settles a tie. */
function styleOf(delimiter: string, lines: string[][]): Style {
  const count = (pattern: RegExp): number => lines.flat().filter((cell) => pattern.test(cell)).length;
  // Three digits after the mark may be thousands.
  const lead = count(/^-?\d+,(?!\d{3}$)\d+$/) - count(/^-?\d+\.(?!\d{3}$)\d+$/);
  return { delimiter, decimalMark: lead > 0 || (lead === 0 && delimiter === ";") ? "," : "." };
}

// Reads CSV and TSV.

import { type Columns, type InputRow, inSlices } from "../../table/row.js";
import { inputError } from "../../util/errors.js";
import { peek } from "../../util/peek.js";
import { assertHeaderIsNotData } from "../data-line.js";
import type { ReadOptions, Style, Table } from "../format.js";
import { columnsOf, numberedColumns, rowUnder } from "../header.js";
import { cutRecords, RecordCutter, type TextRecord } from "../records.js";
import type { TextInput } from "../text-input.js";
import { guessDialect, parseRecords, SEP_LINE } from "./dialect.js";

const DELIMITER_NAMES: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "pipes" };

export async function readDelimited(input: TextInput, options: ReadOptions, preferred: string): Promise<Table> {
  const { source } = input;
  const { delimiter, above, lines } = guessDialect(input, options, preferred);
  if (delimiter !== preferred && !options.delimiter)
    source.note(`separated by ${DELIMITER_NAMES[delimiter] ?? delimiter}`);
  const style = styleOf(delimiter, lines);
  const cut = cutRecords(input.text, new RecordCutter(source.name, delimiter, input.firstLine));
  const { head, all } = await peek(cut, { hasMinimum: (chunks) => chunks.flat().length > above });
  const top = head.flat()[above];
  const isTitle = ({ text }: TextRecord): boolean =>
    /[^\s"]/.test(text.replaceAll(delimiter, "")) && !SEP_LINE.test(`${text}\n`);
  if (head.flat().slice(0, above).some(isTitle)) source.passOver("the lines above its header");
  if (!top) return { header: [], style, rows: rowsOf(all, [], Number.POSITIVE_INFINITY, delimiter, source.name) };
  if (lines.length === 0 && !input.ended && top.text.trim() === "") {
    const remedy = "remove them, or pass over them with --skip-lines";
    throw inputError(source.name, top.line, `only blank lines so far; ${remedy}`);
  }
  assertHeaderIsNotData(lines, options, source);
  if (top.line > input.firstLine) source.note(`table from line ${top.line}`);
  const labels = parseRecords([top], delimiter)[0] as string[];
  const hasHeader = options.header !== false;
  const width = Math.max(labels.length, ...lines.map((cells) => cells.length));
  const header = hasHeader ? columnsOf(labels, lines.slice(1)) : numberedColumns(width);
  return { header, style, rows: rowsOf(all, header, above + Number(hasHeader), delimiter, source.name) };
}

async function* rowsOf(
  chunks: AsyncIterable<TextRecord[]>,
  columns: Columns,
  skip: number,
  delimiter: string,
  file: string,
): AsyncGenerator<InputRow[]> {
  let left = skip;
  for await (const chunk of chunks) {
    const records = chunk.slice(left).filter(({ text }) => text !== "" || columns.length === 1);
    left = Math.max(0, left - chunk.length);
    // Short lines under a wide header are padded to its width.
    for (const some of inSlices(records, columns.length)) {
      const rows: InputRow[] = [];
      for (const [index, cells] of parseRecords(some, delimiter).entries()) {
        const record = some[index] as TextRecord;
        const row = rowUnder(columns, repairCells(cells, record.text, columns.length, delimiter), file, record);
        if (row) rows.push(row);
      }
      yield rows;
    }
  }
}

/** Repairs two common mistakes in a row that has more cells than the table has columns. */
function repairCells(cells: string[], text: string, width: number, delimiter: string): string[] {
  // With one column there is nothing to separate, so an unquoted `1 Main St, Town` is one cell.
  if (width === 1 && cells.slice(1).some((cell) => cell !== "")) return [cells.join(delimiter)];
  // People type a space before an opening quote, as in `a, "b, c"`.
  if (cells.length <= width || !text.includes(`${delimiter} "`)) return cells;
  try {
    const [retried = cells] = parseRecords([{ text: text.replaceAll(`${delimiter} "`, `${delimiter}"`) }], delimiter);
    return retried.length === width ? retried : cells;
  } catch {
    // The quote is never closed, so it was text.
    return cells;
  }
}

/** Spreadsheets separate by semicolons where the comma is the decimal mark, so that settles a tie. */
function styleOf(delimiter: string, lines: string[][]): Style {
  const count = (pattern: RegExp): number => lines.flat().filter((cell) => pattern.test(cell)).length;
  // Three digits after the mark may be thousands.
  const lead = count(/^-?\d+,(?!\d{3}$)\d+$/) - count(/^-?\d+\.(?!\d{3}$)\d+$/);
  return { delimiter, decimalMark: lead > 0 || (lead === 0 && delimiter === ";") ? "," : "." };
}

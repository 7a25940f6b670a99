// CSV and TSV.
import { stringify } from "csv-stringify/sync";
import { type InputRow, type Shape, textOf, type Value } from "../table/row.js";
import { aligner } from "./align.js";
import { guessDialect, parseRecords } from "./dialect.js";
import type { Encoder, ReadOptions, Table, WriteOptions } from "./format.js";
import { rowUnder, shapeOf } from "./header.js";
import { peek } from "./peek.js";
import { cutRecords, RecordCutter, type TextRecord } from "./records.js";
import type { TextInput } from "./text-input.js";

const DELIMITER_NAMES: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "pipes" };

export async function readDelimited(input: TextInput, options: ReadOptions, preferred: string): Promise<Table> {
  const { source } = input;
  const { delimiter, above, lines } = guessDialect(input, options, preferred);
  if (delimiter !== preferred && !options.delimiter)
    source.note(`separated by ${DELIMITER_NAMES[delimiter] ?? delimiter}`);
  const cut = cutRecords(input.text, new RecordCutter(source.name, delimiter, input.firstLine));
  const { head, all } = await peek(cut, { needs: (chunks) => chunks.flat().length > above });
  const top = head.flat()[above];
  if (!top) return { header: [], delimiter, rows: rowsOf(all, [], Number.POSITIVE_INFINITY, delimiter, source.name) };
  if (top.line > input.firstLine) source.note(`table from line ${top.line}`);
  const labels = parseRecords([top], delimiter)[0] as string[];
  const headed = options.header !== false;
  const width = Math.max(labels.length, ...lines.map((cells) => cells.length));
  const header = headed
    ? shapeOf(labels, lines.slice(1))
    : Array.from({ length: width }, (_, index) => ({ name: `column_${index + 1}` }));
  return { header, delimiter, rows: rowsOf(all, header, above + Number(headed), delimiter, source.name) };
}

async function* rowsOf(
  chunks: AsyncIterable<TextRecord[]>,
  shape: Shape,
  skip: number,
  delimiter: string,
  file: string,
): AsyncGenerator<InputRow[]> {
  let left = skip;
  for await (const chunk of chunks) {
    const records = chunk.slice(left);
    left = Math.max(0, left - chunk.length);
    const rows: InputRow[] = [];
    for (const [index, cells] of parseRecords(records, delimiter).entries()) {
      const record = records[index] as TextRecord;
      // With one column there is nothing to separate, so an unquoted `1 Main St, Town` is one cell.
      const whole = shape.length === 1 && cells.slice(1).some((cell) => cell !== "");
      const row = rowUnder(shape, whole ? [cells.join(delimiter)] : cells, file, record);
      if (row) rows.push(row);
    }
    yield rows;
  }
}

const FORMULA = /^[=+\-@\t\r]/;
const PLAIN_NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;

/** A spreadsheet would run such text. csv-stringify's own guard would spoil negative numbers too. */
function guard(text: string): string {
  return FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
}

export function writeDelimited(shape: Shape, options: WriteOptions, delimiter: string): Encoder {
  const align = aligner(shape);
  const guarded = shape.map(({ remote }) => options.formulaGuard && remote);
  const cell = (value: Value, index: number): string => (guarded[index] ? guard(textOf(value)) : textOf(value));
  // A row of one empty cell would be a blank line, which many readers skip.
  const encode = (lines: string[][]): string =>
    stringify(lines, { delimiter, quoted_empty: shape.length === 1 || undefined });
  return {
    head: encode([shape.map(({ name, label }) => label ?? name)]),
    write: (rows) => encode(rows.map((row) => align(row).map(cell))),
  };
}

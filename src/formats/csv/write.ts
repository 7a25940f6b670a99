// Writes CSV and TSV.
import { type Columns, Json, textOf, type Value } from "../../table/row.js";
import { aligner } from "../align.js";
import type { Encoder, WriteOptions } from "../format.js";

const FORMULA = /^[=+\-@\t\r]/;
const NEEDS_QUOTES = /["\r\n]/;
const PLAIN_NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;

/** Keeps a spreadsheet from running text as a formula. csv-stringify's own guard would alter negative numbers too. */
function guard(text: string): string {
  return FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
}

export function writeDelimited(
  columns: Columns,
  { formulaGuard, spreadsheet }: WriteOptions,
  standard: string,
): Encoder {
  const align = aligner(columns);
  const delimiter = standard === "," ? (spreadsheet?.delimiter ?? standard) : standard;
  const guarded = columns.map(({ untrusted }) => formulaGuard && (untrusted || spreadsheet));
  const cell = (value: Value, index: number): string => {
    const text = guarded[index] ? guard(textOf(value)) : textOf(value);
    const isNumber = typeof value === "number" || value instanceof Json;
    return spreadsheet && isNumber && PLAIN_NUMBER.test(text) ? text.replace(".", spreadsheet.decimalMark) : text;
  };
  const quote = (text: string): string =>
    NEEDS_QUOTES.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  // A row of one empty cell would be a blank line, which many readers skip.
  const line = (texts: string[]): string => `${texts.map(quote).join(delimiter) || '""'}\n`;
  const labels = columns.map(({ name, label = name }) => (spreadsheet && formulaGuard ? guard(label) : label));
  return {
    // An empty input has no columns, and gives an empty output.
    head: columns.length > 0 ? (spreadsheet ? "\uFEFF" : "") + line(labels) : "",
    write: (rows) => rows.map((row) => line(align(row).map(cell))).join(""),
  };
}

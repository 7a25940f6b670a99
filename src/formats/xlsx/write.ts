// Writes an xlsx workbook of one sheet, row by row.

import { Json, type Row, textOf, type Value } from "../../table/row.js";
import { GeosluiceError, inputError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import { aligner } from "../align.js";
import type { Encoder } from "../format.js";
import { DECIMAL, numberBehind, type SheetColumn, significantDigits } from "./numbers.js";
import { FIRST_NUMBER_STYLE, HEADER_STYLE, openPackage } from "./package.js";
import { columnLetters, MOST_ROWS } from "./sheet.js";
import { escapeText } from "./xml.js";

const LONGEST_CELL = 32_767;
const EXCEL_DIGITS = 15;
const MOST_DECIMALS = 30;
/** A plain zip file counts to 4 GiB. */
const MOST_BYTES = 4e9;
const REMEDY = "write --to csv or --to parquet instead";

export function writeXlsx(columns: readonly SheetColumn[]): Encoder {
  const labels = columns.map(({ name, label = name }) => label);
  if (columns.length > LIMITS.columns) throw new GeosluiceError(`xlsx holds at most 16,384 columns; ${REMEDY}`);
  if (labels.some((label) => label.length > LONGEST_CELL))
    throw new GeosluiceError(`a header is longer than the 32,767 characters that an xlsx cell holds; ${REMEDY}`);
  const align = aligner(columns);
  const letters = columns.map((_, index) => columnLetters(index));
  const styles = new Map<string, number>();
  // A date in a narrow column shows as ####.
  const widths = columns.map(({ name, patterns }) => Math.min(50, Math.max(name.length + 2, patterns ? 20 : 14)));
  const file = openPackage(widths);
  let lines = 1;
  let bytes = 0;

  const cellOf = (value: Value, index: number, line: number, row: Row): string => {
    const { name, patterns } = columns[index] as SheetColumn;
    const at = `r="${letters[index]}${line}"`;
    const text = textOf(value);
    if (text.length > LONGEST_CELL) {
      const cause = `"${name}" is longer than the 32,767 characters that an xlsx cell holds`;
      throw inputError(row.file, row.line, `${cause}; leave it out with --keep or --fields, or ${REMEDY}`);
    }
    // In a table of one column, only the cell shows that there is a row.
    if (text === "") return columns.length === 1 ? textCell(at, text) : "";
    if (typeof value === "boolean") return `<c ${at} t="b"><v>${Number(value)}</v></c>`;
    const formatted = patterns && typeof value !== "number" ? numberBehind(text, patterns) : undefined;
    const [number, pattern] = formatted ?? plainNumber(value, text) ?? [];
    if (number === undefined) return textCell(at, text);
    if (pattern && !styles.has(pattern)) styles.set(pattern, FIRST_NUMBER_STYLE + styles.size);
    return `<c ${at}${pattern ? ` s="${styles.get(pattern)}"` : ""}><v>${number}</v></c>`;
  };

  const header = labels.map((label, index) => textCell(`r="${letters[index]}1" s="${HEADER_STYLE}"`, label));
  return {
    head: file.add(Buffer.from(`<row r="1">${header.join("")}</row>`)),
    write: (rows) => {
      let size = bytes;
      const encoded = rows.map((row, offset) => {
        const line = lines + offset + 1;
        const cells = align(row).map((value, index) => cellOf(value, index, line, row));
        const xml = Buffer.from(`<row r="${line}">${cells.join("")}</row>`);
        size += xml.length;
        if (line <= MOST_ROWS && size <= MOST_BYTES) return xml;
        const limit = line > MOST_ROWS ? "1,048,576 rows, the header included" : "4 GB of XML";
        throw inputError(row.file, row.line, `an xlsx sheet holds at most ${limit}; ${REMEDY}`);
      });
      [lines, bytes] = [lines + rows.length, size];
      return file.add(Buffer.concat(encoded));
    },
    end: () => file.end([...styles.keys()]),
  };
}

/** An inline string is never taken for a formula. */
function textCell(attributes: string, text: string): string {
  const space = /^\s|\s$|[\n\t]/.test(text) ? ' xml:space="preserve"' : "";
  return `<c ${attributes} t="inlineStr"><is><t${space}>${escapeText(text)}</t></is></c>`;
}

/** Only where a spreadsheet keeps every digit, and with the format that shows them. */
function plainNumber(value: Value, text: string): [number, string?] | undefined {
  const number = typeof value === "number" || value instanceof Json ? Number(text) : Number.NaN;
  if (!Number.isFinite(number) || significantDigits(String(number)) !== significantDigits(text)) return undefined;
  if (Number.isInteger(number) && Math.abs(number) >= 10 ** EXCEL_DIGITS) return undefined;
  const decimals = DECIMAL.exec(text)?.[1] ?? "";
  if (decimals.endsWith("0") && decimals.length <= MOST_DECIMALS) return [number, `0.${"0".repeat(decimals.length)}`];
  // General shows longer integers as 1.23457E+11.
  return Number.isInteger(number) && Math.abs(number) >= 1e11 ? [number, "0"] : [number];
}

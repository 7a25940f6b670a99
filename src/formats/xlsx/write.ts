// Writes an xlsx workbook of one sheet, row by row.

import { Json, type Row, textOf, type Value } from "../../table/row.js";
import { GeosluiceError, inputError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import { groupDigits } from "../../util/numbers.js";
import { aligner } from "../align.js";
import type { Encoder } from "../format.js";
import { DECIMAL, parseDisplayed, type SheetColumn, significantDigits } from "./numbers.js";
import { FIRST_NUMBER_STYLE, HEADER_STYLE, openPackage } from "./package.js";
import { columnLetters, MAX_ROWS } from "./sheet.js";
import { escapeText } from "./xml.js";

const MAX_CELL_CHARACTERS = 32_767;
const EXCEL_DIGITS = 15;
const MAX_DECIMALS = 30;
/** Without Zip64, a part cannot exceed 4 GiB. */
const MAX_XML_BYTES = 4e9;
const CELL_TOO_LONG = `is longer than the ${groupDigits(MAX_CELL_CHARACTERS)} characters that an xlsx cell holds`;
const REMEDY = "write --to csv or --to parquet instead";

export function writeXlsx(columns: readonly SheetColumn[]): Encoder {
  const labels = columns.map(({ name, label = name }) => label);
  if (columns.length > LIMITS.columns)
    throw new GeosluiceError(`xlsx holds at most ${groupDigits(LIMITS.columns)} columns; ${REMEDY}`);
  if (labels.some((label) => label.length > MAX_CELL_CHARACTERS))
    throw new GeosluiceError(`a header ${CELL_TOO_LONG}; ${REMEDY}`);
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
    if (text.length > MAX_CELL_CHARACTERS) {
      const cause = `"${name}" ${CELL_TOO_LONG}`;
      throw inputError(row.file, row.line, `${cause}; leave it out with --keep or --fields, or ${REMEDY}`);
    }
    // In a table of one column, only the cell shows that there is a row.
    if (text === "") return columns.length === 1 ? textCell(at, text) : "";
    if (typeof value === "boolean") return `<c ${at} t="b"><v>${Number(value)}</v></c>`;
    const formatted = patterns && typeof value !== "number" ? parseDisplayed(text, patterns) : undefined;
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
        if (line <= MAX_ROWS && size <= MAX_XML_BYTES) return xml;
        const limit =
          line > MAX_ROWS ? `${groupDigits(MAX_ROWS)} rows, the header included` : `${MAX_XML_BYTES / 1e9} GB of XML`;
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

/** A number and the format that shows all its digits. Undefined if a spreadsheet would lose any of them. */
function plainNumber(value: Value, text: string): [number, string?] | undefined {
  const number = typeof value === "number" || value instanceof Json ? Number(text) : Number.NaN;
  if (!Number.isFinite(number) || significantDigits(String(number)) !== significantDigits(text)) return undefined;
  if (Number.isInteger(number) && Math.abs(number) >= 10 ** EXCEL_DIGITS) return undefined;
  const decimals = DECIMAL.exec(text)?.[1] ?? "";
  if (decimals.endsWith("0") && decimals.length <= MAX_DECIMALS) return [number, `0.${"0".repeat(decimals.length)}`];
  // General shows longer integers as 1.23457E+11.
  return Number.isInteger(number) && Math.abs(number) >= 1e11 ? [number, "0"] : [number];
}

// Streams one sheet's rows.

import { textOf, type Value } from "../../table/row.js";
import { LIMITS } from "../../util/limits.js";
import { checkRowSize, checkWidth, rowTooLong } from "../format.js";
import { damaged } from "./archive.js";
import { displayed } from "./numbers.js";
import { isTrue, type Sheet, type Workbook } from "./workbook.js";
import { unescapeText, type Visitor, walk } from "./xml.js";

export const MAX_ROWS = 1_048_576;
/** Bounds a chunk of rows, since a few bytes of XML can refer to a long shared string or a distant column. */
export const MAX_CHUNK_CHARACTERS = 1_000_000;
const SHORTEN = "shorten or remove its longest cells";

interface StoredCell {
  column: number;
  type: string;
  style: number;
  text?: string;
  formula?: string;
}

interface StoredRow {
  line: number;
  cells: StoredCell[];
}

export interface SheetRow {
  line: number;
  cells: Value[];
  /** The cells, joined by commas. */
  text: string;
  /** The number formats, by column. */
  patterns: Map<number, string>;
  /** The first cell whose formula was saved without its result, such as `B7`. */
  uncalculated?: string;
  /** The share of the sheet that has been read. */
  progress: number;
}

export function columnLetters(index: number): string {
  return (index < 26 ? "" : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

function columnIndex(reference: string): number {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) number = number * 26 + (reference.charCodeAt(at) & 31);
  return number - 1;
}

/** Rows that hold nothing are left out. */
export async function* readSheet(book: Workbook, sheet: Sheet): AsyncGenerator<SheetRow[]> {
  const { file } = book.archive;
  const part = book.archive.part(sheet.path);
  if (!part) throw damaged(file, `the sheet "${sheet.name}" is missing`);
  const stored: StoredRow[] = [];
  for await (const progress of walk(part, collector(file, stored))) {
    let rows: SheetRow[] = [];
    let size = 0;
    for (const next of stored.splice(0)) {
      const row = rowOf(next, book, progress);
      if (row.cells.length > 0) rows.push(row);
      size += row.text.length;
      if (size < MAX_CHUNK_CHARACTERS) continue;
      yield rows;
      [rows, size] = [[], 0];
    }
    if (rows.length > 0) yield rows;
  }
}

function collector(file: string, rows: StoredRow[]): Visitor {
  let row: StoredRow = { line: 0, cells: [] };
  let cell: StoredCell | undefined;
  let column = -1;
  let size = 0;
  const tooLong = (): Error => rowTooLong(file, row.line, SHORTEN);
  return {
    tooLong,
    open: (name, { r, t = "n", s = "0" }, parent) => {
      if (name === "row" && parent === "sheetData") {
        const line = r ? Number(r) : row.line + 1;
        if (!(line > row.line)) throw new Error(`row ${r} comes after row ${row.line}`);
        if (line > MAX_ROWS) throw new Error("it has more rows than a sheet can hold");
        [row, column, size] = [{ line, cells: [] }, -1, 0];
      } else if (name === "c" && parent === "row") {
        column = r ? columnIndex(r) : column + 1;
        if (column < 0) throw new Error(`a cell of row ${row.line} has no column`);
        checkWidth(Math.max(column, row.cells.length) + 1, file, row.line, "remove some");
        cell = { column, type: t, style: Number(s) };
      } else if (cell && name === "f") cell.formula = "";
      else if (cell && (name === "v" || name === "is")) cell.text = "";
    },
    text: (text, within) => {
      if (!cell) return;
      size += text.length;
      if (size > LIMITS.rowBytes) throw tooLong();
      if (within === "f") cell.formula += text;
      else cell.text = (cell.text ?? "") + (within === "t" || cell.type === "str" ? unescapeText(text) : text);
    },
    close: (name) => {
      if (name === "c" && cell) {
        if (cell.text !== undefined || cell.formula !== undefined) row.cells.push(cell);
        cell = undefined;
      } else if (name === "row" && row.cells.length > 0) rows.push(row);
    },
  };
}

function rowOf({ line, cells }: StoredRow, book: Workbook, progress: number): SheetRow {
  const { file } = book.archive;
  const row: SheetRow = { line, cells: [], text: "", patterns: new Map(), progress };
  let size = 0;
  for (const cell of cells) {
    const lacking = lacksResult(cell, book);
    if (lacking) row.uncalculated ??= columnLetters(cell.column) + line;
    const value = lacking ? `=${cell.formula}` : cellValue(cell, book);
    // An empty inline string is kept, because in a table of one column it is all that marks its row.
    if (value === "" && (cell.type !== "inlineStr" || cell.formula !== undefined)) continue;
    while (row.cells.length < cell.column) row.cells.push("");
    row.cells[cell.column] = value;
    const pattern = book.patterns[cell.style];
    if (pattern && (cell.type === "n" || cell.type === "d")) row.patterns.set(cell.column, pattern);
    if (typeof value === "string") size += value.length;
    if (size > LIMITS.rowBytes) break;
  }
  row.text = row.cells.map(textOf).join(",");
  checkRowSize(row.text, file, line, SHORTEN);
  return row;
}

/** Programs that cannot calculate formulas store no result, or a zero. */
function lacksResult({ formula, text, type }: StoredCell, { uncalculated }: Workbook): boolean {
  if (formula === undefined) return false;
  return text === undefined || (text === "" && type === "n") || (text === "0" && uncalculated);
}

function cellValue({ type, style, text = "" }: StoredCell, book: Workbook): Value {
  if (type === "inlineStr" || type === "str" || type === "e") return text;
  const stored = text.trim();
  if (stored === "") return "";
  if (type === "b") return isTrue(stored);
  if (type === "d")
    return stored
      .replace(/T00:00:00(\.0+)?Z?$/, "")
      .replace("T", " ")
      .trim();
  if (type !== "s") return displayed(stored, book.patterns[style], book.from1904);
  const shared = book.sharedString(Number(stored));
  if (shared === undefined) throw damaged(book.archive.file, "the text of a cell is missing");
  return shared;
}

// Reads a table from one sheet of an xlsx workbook.

import { type Columns, type InputRow, textOf, type Value } from "../../table/row.js";
import { GeosluiceError, inputError } from "../../util/errors.js";
import { type Peeked, peek, totalLength } from "../../util/peek.js";
import { assertHeaderIsNotData } from "../data-line.js";
import { type ReadOptions, rowProblem, type Source, type Table } from "../format.js";
import { columnsOf, findHeader, numberedColumns, rowUnder } from "../header.js";
import { openArchive } from "./archive.js";
import type { SheetColumn } from "./numbers.js";
import { columnLetters, MAX_CHUNK_CHARACTERS, readSheet, type SheetRow } from "./sheet.js";
import { readWorkbook, type Sheet, type Workbook } from "./workbook.js";

const SAMPLE_ROWS = 200;
const MAX_CHUNK_ROWS = 2000;
const MAX_SHEETS_LISTED = 10;
/** The largest sheet that may be a cover page. */
const MAX_COVER = { rows: 20, columns: 2 };

export async function readXlsx(source: Source, options: ReadOptions): Promise<Table> {
  const book = await readWorkbook(await openArchive(source));
  const { head, all } = await chooseSheet(book, source, options);
  const sample = head.flat().filter(isFilled).slice(0, SAMPLE_ROWS);
  const width = Math.max(...sample.map(({ cells }) => cells.length));
  // `findHeader` expects lines as in CSV, so each gap between rows becomes one empty line.
  const spaced = sample.flatMap((row, at) =>
    at > 0 && sample[at - 1]?.line !== row.line - 1 ? [undefined, row] : row,
  );
  const lines = spaced.map((row) => Array.from({ length: width }, (_, index) => textOf(row?.cells[index])));
  const hasHeader = options.header !== false;
  const above = hasHeader && options.skipLines === undefined ? findHeader(lines, options.hints) : 0;
  const top = spaced[above];
  if (!top) return { header: [], rows: (async function* () {})() };
  if (top.line > 1 + (options.skipLines ?? 0)) source.note(`table from line ${top.line}`);
  if (hasHeader && top.uncalculated) throw inputError(source.name, top.line, noResult(top.uncalculated));
  assertHeaderIsNotData(lines.slice(above), options, source);
  const labels = lines[above] as string[];
  const headerColumns = hasHeader ? columnsOf(labels, lines.slice(above + 1)) : numberedColumns(width);
  const header = headerColumns.map((column, index): SheetColumn => {
    const patterns = new Set(sample.flatMap((row) => row.patterns.get(index) ?? []));
    return patterns.size > 0 ? { ...column, patterns: [...patterns] } : column;
  });
  const firstLine = top.line + Number(hasHeader);
  const data = sample.filter(({ line }) => line >= firstLine);
  const blanks = header.map((_, index) => blankFor(data.map(({ cells }) => cells[index] ?? "")));
  return { header, rows: rowsOf(all, header, blanks, firstLine, source) };
}

/** Among numbers or booleans an empty cell is null, so that a typed output keeps the column's type. */
function blankFor(sample: Value[]): Value {
  const values = sample.filter((value) => value !== "");
  return values.length > 0 && values.every((value) => typeof value !== "string") ? null : "";
}

function textsIn({ cells }: SheetRow): string[] {
  return cells.map(textOf).filter((text) => text.trim() !== "");
}

function isFilled(row: SheetRow): boolean {
  return textsIn(row).length > 0;
}

function noResult(cell: string): string {
  return `the formula in ${cell} was saved without its result (open the workbook in a spreadsheet and save it)`;
}

async function chooseSheet(book: Workbook, source: Source, options: ReadOptions): Promise<Peeked<SheetRow[]>> {
  const { sheets } = book;
  if (options.sheet !== undefined) return startOf(book, sheetCalled(options.sheet, book), options);
  let chosen: { sheet: Sheet; start: Peeked<SheetRow[]> } | undefined;
  for (const sheet of sheets.filter(({ visible }) => visible)) {
    const start = await startOf(book, sheet, options);
    const rows = start.head.flat();
    if (rows.length === 0) continue;
    const wanted = rows.slice(0, MAX_COVER.rows).some((row) => textsIn(row).some(options.hints.isKnownHeader));
    if (wanted || !chosen) chosen = { sheet, start };
    // A sheet of only a few notes may be a cover. It is skipped if a later sheet has a column that the task knows.
    const cover = rows.length <= MAX_COVER.rows && rows.every((row) => textsIn(row).length <= MAX_COVER.columns);
    if (wanted || !cover || options.header === false) break;
  }
  const choice = chosen ? `sheet "${chosen.sheet.name}"` : "no visible sheet has data";
  if (sheets.length > 1) source.note(`${choice} (--sheet chooses among ${listOf(sheets)})`);
  return chosen?.start ?? { head: [], ended: true, all: (async function* () {})() };
}

/** Matches by name first and by position last, since sheets are often called `2025`. */
function sheetCalled(asked: string, { sheets, archive }: Workbook): Sheet {
  const loose = (name: string): string => name.trim().normalize().toLowerCase();
  const sheet =
    sheets.find(({ name }) => name === asked) ??
    sheets.find(({ name }) => loose(name) === loose(asked)) ??
    sheets[Number(asked) - 1];
  if (sheet) return sheet;
  throw new GeosluiceError(`${archive.file} has no sheet "${asked}"; give --sheet one of ${listOf(sheets)}`);
}

function listOf(sheets: Sheet[]): string {
  const names = sheets.map(({ name, visible }, index) => `${index + 1} "${name}"${visible ? "" : " (hidden)"}`);
  const more = names.length - MAX_SHEETS_LISTED;
  return names.slice(0, MAX_SHEETS_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** The head begins at the first row with data after `--skip-lines`. */
function startOf(book: Workbook, sheet: Sheet, { skipLines = 0 }: ReadOptions): Promise<Peeked<SheetRow[]>> {
  async function* chunks(): AsyncGenerator<SheetRow[]> {
    let begun = false;
    for await (const rows of readSheet(book, sheet)) {
      const first: number = begun ? 0 : rows.findIndex((row) => row.line > skipLines && isFilled(row));
      begun = first >= 0;
      if (begun) yield rows.slice(first);
    }
  }
  return peek(chunks(), {
    hasMinimum: (head) =>
      totalLength(head) >= SAMPLE_ROWS || totalLength(head.flat().map(({ text }) => text)) >= 8 * MAX_CHUNK_CHARACTERS,
  });
}

async function* rowsOf(
  chunks: AsyncIterable<SheetRow[]>,
  columns: Columns,
  blanks: Value[],
  firstLine: number,
  { name: file, expect }: Source,
): AsyncGenerator<InputRow[]> {
  let next = firstLine;
  let count = 0;
  const maxRows = Math.min(MAX_CHUNK_ROWS, MAX_CHUNK_CHARACTERS / columns.length);
  for await (const chunk of chunks) {
    const rows: InputRow[] = [];
    for (const stored of chunk) {
      // As in CSV, an empty row within a table of one column is a row.
      for (next = columns.length === 1 ? next : Math.max(next, stored.line); next <= stored.line; next++) {
        const row =
          next === stored.line
            ? inputRow(stored, columns, blanks, file)
            : rowUnder(columns, [""], file, { line: next, text: "" });
        if (!row) continue;
        count++;
        if (rows.push(row) >= maxRows) yield rows.splice(0);
      }
    }
    expect(Math.round(count / (chunk.at(-1)?.progress ?? 1)));
    yield rows;
  }
}

function inputRow(stored: SheetRow, columns: Columns, blanks: Value[], file: string): InputRow | undefined {
  const { cells, line, text, uncalculated } = stored;
  const values = blanks.map((blank, at) => (cells[at] === "" ? blank : (cells[at] ?? blank)));
  const row = rowUnder(columns, values.concat(cells.slice(columns.length)), file, stored);
  if (!row || !(row.problem || uncalculated)) return row;
  const stray = columnLetters(cells.findLastIndex((cell) => cell !== "")) + line;
  const cause = uncalculated ? noResult(uncalculated) : `${stray} is outside the table (give its column a header)`;
  return { ...row, problem: rowProblem(file, line, cause, text) };
}

// Finds the header among a table's first lines, and turns lines of cells into rows under it.

import type { Column, Columns, InputRow, Value } from "../table/row.js";
import { type ReadingHints, rowProblem } from "./format.js";
import type { TextRecord } from "./records.js";

const MAX_TITLE_LINES = 10;
export const COMMENT = /^\s*(#|\/\/)/;

function isEmpty(cell: Value): boolean {
  return cell === "" || cell === null || cell === undefined;
}

function filled(cells: string[]): string[] {
  return cells.filter((cell) => cell.trim() !== "");
}

/** The index of the header, which has only empty lines, comments and titles above it. */
export function findHeader(lines: string[][], hints: ReadingHints): number {
  return headerBelowComments(lines, hints) ?? headerBelowTitles(lines, hints);
}

/** Comments may be many and hold the delimiter. A header can look like one, as `#,name` and `# of units,city` do. */
function headerBelowComments(lines: string[][], hints: ReadingHints): number | undefined {
  const start = lines.findIndex((cells) => filled(cells).length > 0 && !COMMENT.test(cells[0] as string));
  const comments = lines.slice(0, Math.max(0, start)).filter((cells) => filled(cells).length > 0);
  if (comments.length === 0) return undefined;
  const index = start + headerBelowTitles(lines.slice(start), hints);
  const [header = [], next] = lines.slice(index);
  const countKnown = (cells: string[]): number => filled(cells).filter(hints.isKnownHeader).length;
  if (header.some((cell) => /^\s*-?\d/.test(cell) && !hints.isKnownHeader(cell))) return undefined;
  const isProse = (cells: string[]): boolean => cells.slice(1).every((cell) => cell === "" || cell.startsWith(" "));
  const rivals = comments.filter((cells) => header.length > 1 && cells.length >= header.length && !isProse(cells));
  const known = countKnown(header);
  if (known > 0) return rivals.every((cells) => known > Math.max(1, countKnown(cells))) ? index : undefined;
  if (rivals.length > 0 || comments.some((cells) => countKnown(cells) > 0)) return undefined;
  // An unknown name above one column differs from the addresses below it by having no number.
  const namesOneColumn =
    !/\d/.test(header.join()) && /\d/.test(next?.join() ?? "") && /^\S+ /.test(comments[0]?.[0] ?? "");
  return (header.length > 1 ? looksLikeHeader(header, next) : namesOneColumn) ? index : undefined;
}

function headerBelowTitles(lines: string[][], { isKnownHeader }: ReadingHints): number {
  const first = lines.findIndex((cells) => filled(cells).length > 0);
  if (first < 0) return lines.length;
  let widestAbove = 0;
  for (const [index, cells] of lines.slice(0, first + MAX_TITLE_LINES).entries()) {
    const names = filled(cells);
    // In a table of one column, only a blank line sets the header apart from a title.
    const belowTitle = names.length === 1 && widestAbove === 1 && filled(lines[index - 1] ?? []).length === 0;
    if ((names.length > widestAbove || belowTitle) && names.some(isKnownHeader)) return index;
    widestAbove = Math.max(widestAbove, names.length);
    if (widestAbove > 2) break;
  }
  const wide = lines.findIndex((cells) => filled(cells).length > 1);
  const titled =
    wide > first && wide < first + MAX_TITLE_LINES && looksLikeHeader(lines[wide] as string[], lines[wide + 1]);
  return titled ? wide : first;
}

/** False for a row of data, and for an address that was split at its commas. */
function looksLikeHeader(cells: string[], next: string[] | undefined): boolean {
  return next?.length === cells.length && cells.every((cell) => !/^[\s\d-]/.test(cell));
}

/** `below` is a sample of the rows, which shows whether a blank last header is a column or a trailing separator. */
export function columnsOf(labels: string[], below: string[][]): Columns {
  let width = labels.length;
  const unused = (index: number): boolean => labels[index] === "" && below.every((cells) => isEmpty(cells[index]));
  while (width > 1 && unused(width - 1)) width--;
  const written = new Set(labels.map((label) => label.trim()));
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  return labels.slice(0, width).map((label, index): Column => {
    const base = label.trim() || `column_${index + 1}`;
    let name = base;
    while (taken.has(name) || (name !== label.trim() && written.has(name))) {
      repeats.set(base, (repeats.get(base) ?? 1) + 1);
      name = `${base}_${repeats.get(base)}`;
    }
    taken.add(name);
    return name === label ? { name } : { name, label };
  });
}

/** The columns of a table that has no header. */
export function numberedColumns(width: number): Columns {
  return Array.from({ length: width }, (_, index) => ({ name: `column_${index + 1}` }));
}

/** Undefined for a blank line. A short line is padded, since spreadsheets leave out trailing empty cells. */
export function rowUnder(
  columns: Columns,
  cells: Value[],
  file: string,
  { line, text }: TextRecord,
): InputRow | undefined {
  if (columns.length > 1 && (cells.every(isEmpty) || (cells.length === 1 && text.trim() === ""))) return undefined;
  const size = text.length;
  if (cells.length === columns.length) return { columns, values: cells, file, line, size };
  const values = columns.map((_, index) => cells[index] ?? "");
  if (cells.slice(columns.length).every(isEmpty)) return { columns, values, file, line, size };
  const cause = `${cells.length} cells under ${columns.length} columns (quote a cell that holds the delimiter)`;
  return { columns, values, file, line, size, problem: rowProblem(file, line, cause, text) };
}

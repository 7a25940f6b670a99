// The interfaces of readers and writers, and the checks that all readers share.

import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { Columns, InputRow, Row } from "../table/row.js";
import type { Defer } from "../util/cleanup.js";
import { atLine, type GeosluiceError, inputError } from "../util/errors.js";
import { describeLimit, LIMITS } from "../util/limits.js";

/** One input's bytes, as a reader gets them. */
export interface Source {
  /** The input's name in messages. */
  name: string;
  /** The file extension in lower case, without the dot and without `.gz`. */
  extension: string;
  /** True for a pipe or a terminal, where the next bytes may be slow to come. */
  live: boolean;
  bytes: AsyncIterable<Buffer>;
  /** Set if a regular file holds exactly these bytes, so that a reader can seek in it. */
  path?: string;
  /** Runs a clean-up when reading is over, however it ends. */
  defer: Defer;
  /** Reports the number of rows, for a reader that knows it and does not go through `bytes`. */
  expect: (rows: number) => void;
  /** Tells the user what was guessed about the file. */
  note: (guess: string) => void;
  /** Tells the user of a line that was read, but perhaps not as it was meant. */
  warn: (line: number, doubt: string) => void;
  /** Reports a part of the file that is in no row, such as `its title`. Such a file cannot be replaced in place. */
  passOver: (part: string) => void;
}

/** What the task knows that helps to detect the format and the header. */
export interface ReadingHints {
  /** Whether the task would use a column of this name, which marks the header among the first lines. */
  isKnownHeader: (name: string) => boolean;
  /** Whether bare lines of text would do as input. */
  takesText?: boolean;
  /** Whether a text names a well-known place, and so is no header above bare lines. */
  isPlace?: (text: string) => boolean;
  /** What the task reads from cells, and a test of whether a text is such data rather than a header. */
  data?: { name: string; test: (cell: string) => boolean };
}

export interface ReadOptions
  extends Partial<Pick<Settings<RowCommand>, "format" | "delimiter" | "encoding" | "header" | "skipLines" | "sheet">> {
  hints: ReadingHints;
}

/** The regional conventions of the spreadsheet that saved a CSV file. */
export interface Style {
  delimiter: string;
  decimalMark: "." | ",";
}

export interface Table {
  /** Absent for JSON, where each row names its own columns. */
  header?: Columns;
  style?: Style;
  rows: AsyncIterable<InputRow[]>;
}

export interface WriteOptions {
  formulaGuard: boolean;
  /** Set with `--excel`. */
  spreadsheet?: Style;
  /** What the added columns' names begin with. */
  prefix?: string;
}

export type Chunk = string | Uint8Array;

export interface Encoder {
  head?: Chunk;
  /** All or nothing: if it throws, none of these rows is written. */
  write: (rows: readonly Row[]) => Chunk | Promise<Chunk>;
  end?: () => Chunk | Promise<Chunk>;
}

export type Writer = (columns: Columns, options: WriteOptions) => Encoder | Promise<Encoder>;

/** The `error` of an unreadable row. It includes the row's text, so that no data is lost. */
export function rowProblem(file: string, line: number, cause: string, text: string): string {
  return `${atLine(file, line)}: ${cause}: ${text}`;
}

export function rowTooLong(file: string, line: number, remedy: string): GeosluiceError {
  return inputError(file, line, `the row is longer than ${describeLimit("rowBytes")}; ${remedy}`);
}

export function isTooLong(text: string): boolean {
  // Counting bytes is slow, and UTF-8 needs at most three for each UTF-16 unit.
  if (text.length * 3 <= LIMITS.rowBytes) return false;
  return text.length > LIMITS.rowBytes || Buffer.byteLength(text) > LIMITS.rowBytes;
}

export function checkRowSize(text: string, file: string, line: number, remedy: string): void {
  if (isTooLong(text)) throw rowTooLong(file, line, remedy);
}

export function checkWidth(
  width: number,
  file: string,
  line: number,
  remedy = "check its line ends and delimiter",
): void {
  if (width <= LIMITS.columns) return;
  throw inputError(file, line, `the row has more than ${describeLimit("columns")} columns; ${remedy}`);
}

// What a format is to the rest of the program.

import type { RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import type { Columns, InputRow, Row } from "../table/row.js";
import type { Defer } from "../util/cleanup.js";
import { atLine, inputError } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";

/** One input's bytes, as a reader gets them. */
export interface Source {
  /** How messages name it. */
  name: string;
  /** In lower case, without the dot and without `.gz`. */
  extension: string;
  /** A pipe or a terminal: more may be a long time coming. */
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
}

/** What a task knows that helps to read a file right. */
export interface ReadingHints {
  /** Whether the task would use a column of this name, which marks the header among the first lines. */
  isKnownHeader: (name: string) => boolean;
  /** Whether bare lines of text would do as input. */
  takesText?: boolean;
  /** What the task reads from cells, and a test of whether a text is such data rather than a header. */
  data?: { name: string; test: (cell: string) => boolean };
}

export interface ReadOptions
  extends Partial<Pick<Settings<RowCommand>, "format" | "delimiter" | "encoding" | "header" | "skipLines" | "sheet">> {
  hints: ReadingHints;
}

/** How the spreadsheet that saved a CSV file writes it. */
export interface Style {
  delimiter: string;
  decimalMark: "." | ",";
}

export interface Table {
  /** None where each row names its own columns. */
  header?: Columns;
  style?: Style;
  rows: AsyncIterable<InputRow[]>;
}

export interface WriteOptions {
  formulaGuard: boolean;
  /** With `--excel`. */
  spreadsheet?: Style;
  /** What the added columns' names begin with. */
  prefix?: string;
}

export type Chunk = string | Uint8Array;

export interface Encoder {
  head?: Chunk;
  /** If it throws, it has taken none of these rows. */
  write: (rows: readonly Row[]) => Chunk | Promise<Chunk>;
  end?: () => Chunk | Promise<Chunk>;
}

export type Writer = (columns: Columns, options: WriteOptions) => Encoder | Promise<Encoder>;

/** What an unreadable row's `error` says. It holds the text, so nothing of the row is lost. */
export function rowProblem(file: string, line: number, cause: string, text: string): string {
  return `${atLine(file, line)}: ${cause}: ${text}`;
}

export function checkRowSize(text: string, file: string, line: number, remedy: string): void {
  // Counting bytes is slow, and no character takes more than three for each unit.
  if (
    text.length * 3 > LIMITS.rowBytes &&
    (text.length > LIMITS.rowBytes || Buffer.byteLength(text) > LIMITS.rowBytes)
  ) {
    throw inputError(file, line, `the row is longer than the limit of 16 MiB; ${remedy}`);
  }
}

export function checkWidth(width: number, file: string, line: number): void {
  if (width > LIMITS.columns) {
    throw inputError(
      file,
      line,
      "the row has more than the limit of 16,384 columns; check its line ends and delimiter",
    );
  }
}

// What a format is to the rest of the program.
import { GeosluiceError } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";
import type { InputRow, Row, Shape } from "../table/row.js";
import type { ReadingHints } from "../task/task.js";
import type { InputFormat } from "../options/formats.js";

export interface ReadOptions {
  format?: InputFormat;
  delimiter?: string;
  encoding?: string;
  /** False where the first line is data. */
  header?: boolean;
  skipLines?: number;
  sheet?: string;
  hints: ReadingHints;
}

/** How the spreadsheet that saved a CSV file writes it. */
export interface Style {
  delimiter: string;
  decimalMark: "." | ",";
}

export interface Table {
  /** None where each row names its own columns. */
  header?: Shape;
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

export type Writer = (shape: Shape, options: WriteOptions) => Encoder | Promise<Encoder>;

export function inputError(file: string, line: number, message: string): GeosluiceError {
  return new GeosluiceError(`${file}, line ${line}: ${message}`);
}

/** What an unreadable row's `error` says. It holds the text, so nothing of the row is lost. */
export function rowProblem(file: string, line: number, cause: string, text: string): string {
  return `${file}, line ${line}: ${cause}: ${text}`;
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

export function checkWidth(columns: number, file: string, line: number): void {
  if (columns > LIMITS.columns) {
    throw inputError(
      file,
      line,
      "the row has more than the limit of 16,384 columns; check its line ends and delimiter",
    );
  }
}

import { queryTextReader } from "../table/blanks.js";
import type { Columns, InputRow, OutputRow } from "../table/row.js";

/** How rows become a function's values, and what it yields becomes rows. Between the two, each yield is JSON text. */
export interface Mode {
  columns: Columns;
  dynamicColumns: boolean;
  /** The function must yield exactly one value for each row. */
  onePerRow: boolean;
  /** The input columns that the function sees; by default, all. */
  reads?: string[];
  valueOf: (row: InputRow) => unknown;
  /** Throws if it cannot be written. */
  encode: (yielded: unknown) => string;
  /** `rows` are those that the function was given; `at` is a row to name in messages. */
  output: (rows: InputRow[], texts: string[], at: InputRow) => OutputRow[];
  failed: (row: InputRow) => OutputRow;
}

/** With `--null`, the function gets null for each cell that holds one of those texts. Without it, cells stay as they are. */
export function withNulls(mode: Mode, list: string | undefined): Mode {
  if (list === undefined) return mode;
  const textOf = queryTextReader(list);
  const blanked = ({ values }: InputRow): InputRow["values"] =>
    values.map((value) => (value !== "" && textOf(value) === "" ? null : value));
  return { ...mode, valueOf: (row) => mode.valueOf({ ...row, values: blanked(row) }) };
}

// `--overrides`: answers that the user knows already, joined to rows by a key.

import { filledText } from "../table/blanks.js";
import { selectColumns } from "../table/column-list.js";
import { cellReader, findColumn, matchColumn } from "../table/columns.js";
import type { Columns, InputRow, Row, Value } from "../table/row.js";
import { GeosluiceError, inputError } from "../util/errors.js";

export interface Overrides {
  file: string;
  on: string;
  columns: Columns;
  rows: InputRow[];
}

/** Reads one line's fields. Returns its result, nothing if the line is not filled in, or what is wrong with it. */
export type ReadOverride<Result> = (field: (name: string) => Value) => Result | undefined | string;

export function overrider<Result>(
  input: Columns,
  { file, on, columns, rows }: Overrides,
  prefix: string,
  read: ReadOverride<Result>,
): (row: Row) => Result | undefined {
  const names = selectColumns(input, on, "--on");
  if (rows.length === 0) return () => undefined;
  const ownKey = keyReader(names.map((name) => findColumn(columns, name, `--on, in ${file}`)));
  const readers = new Map<string, (row: Row) => Value>();
  const readerOf = (name: string): ((row: Row) => Value) => {
    // A file that geosluice wrote, such as the rejects, has the prefix.
    const column = readers.has(name) ? undefined : (matchColumn(columns, prefix + name) ?? matchColumn(columns, name));
    if (column !== undefined) readers.set(name, cellReader(column));
    return readers.get(name) ?? (() => undefined);
  };
  const known = new Map<string, { result: Result; line: number }>();
  for (const row of rows) {
    const refuse = (why: string): GeosluiceError => inputError(file, row.line, why);
    if (row.problem) throw new GeosluiceError(row.problem);
    const result = read((name) => readerOf(name)(row));
    if (typeof result === "string") throw refuse(result);
    const key = ownKey(row);
    if (result === undefined || key === undefined) continue;
    const earlier = known.get(key);
    if (earlier && JSON.stringify(earlier.result) !== JSON.stringify(result)) {
      throw refuse(`line ${earlier.line} gives another answer for the same key; keep one`);
    }
    known.set(key, { result, line: row.line });
  }
  const keyOf = keyReader(names);
  return (row) => known.get(keyOf(row) ?? "")?.result;
}

/** A blank key matches nothing. */
function keyReader(names: string[]): (row: Row) => string | undefined {
  const cells = names.map(cellReader);
  return (row) => {
    const parts = cells.map((cell) => filledText(cell(row), true));
    return parts.some((part) => part !== "") ? JSON.stringify(parts) : undefined;
  };
}

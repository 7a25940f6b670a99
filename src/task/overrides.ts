// `--overrides`: answers that the user knows already, joined to rows by a key.
import { GeosluiceError } from "../util/errors.js";
import { cellReader, filledText, findColumn, matchColumn, selectColumns } from "../table/columns.js";
import type { InputRow, Row, Shape, Value } from "../table/row.js";

export interface Overrides {
  file: string;
  on: string;
  shape: Shape;
  rows: InputRow[];
}

/** Makes a finding of one line's fields; nothing if it is not filled in; or says what is wrong with it. */
export type ReadOverride<Found> = (field: (name: string) => Value) => Found | undefined | string;

export function overrider<Found>(
  input: Shape,
  { file, on, shape, rows }: Overrides,
  prefix: string,
  read: ReadOverride<Found>,
): (row: Row) => Found | undefined {
  const names = selectColumns(input, on, "--on");
  if (rows.length === 0) return () => undefined;
  const ownKey = keyReader(names.map((name) => findColumn(shape, name, `--on, in ${file}`)));
  const readers = new Map<string, (row: Row) => Value>();
  const readerOf = (name: string): ((row: Row) => Value) => {
    // A file that geosluice wrote, such as the rejects, has the prefix.
    const column = readers.has(name) ? undefined : (matchColumn(shape, prefix + name) ?? matchColumn(shape, name));
    if (column !== undefined) readers.set(name, cellReader(column));
    return readers.get(name) ?? (() => undefined);
  };
  const known = new Map<string, { found: Found; line: number }>();
  for (const row of rows) {
    const refuse = (why: string): GeosluiceError => new GeosluiceError(`${file}, line ${row.line}: ${why}`);
    if (row.problem) throw new GeosluiceError(row.problem);
    const found = read((name) => readerOf(name)(row));
    if (typeof found === "string") throw refuse(found);
    const key = ownKey(row);
    if (found === undefined || key === undefined) continue;
    const earlier = known.get(key);
    if (earlier && JSON.stringify(earlier.found) !== JSON.stringify(found)) {
      throw refuse(`line ${earlier.line} gives another answer for the same key; keep one`);
    }
    known.set(key, { found, line: row.line });
  }
  const keyOf = keyReader(names);
  return (row) => known.get(keyOf(row) ?? "")?.found;
}

/** A blank key matches nothing. */
function keyReader(names: string[]): (row: Row) => string | undefined {
  const cells = names.map(cellReader);
  return (row) => {
    const parts = cells.map((cell) => filledText(cell(row), true));
    return parts.some((part) => part !== "") ? JSON.stringify(parts) : undefined;
  };
}

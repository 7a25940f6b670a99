// Whether the rows that a function yields hold all of those that it was given, as far as their cells can show.

import { type Row, textOf } from "../table/row.js";

/** A function may change any cell, reorder rows and add some. Returns what it dropped, if anything. */
export function lossIn(given: readonly Row[], made: readonly Row[]): string | undefined {
  if (made.length < given.length) return "rows";
  const [before, after] = [cellsByColumn(given), cellsByColumn(made)];
  /** For each column that tells the given rows apart and is passed through: whether all of them are still there. */
  const verdicts: boolean[] = [];
  for (const [name, cells] of before) {
    const yielded = after.get(name) ?? [];
    if (yielded.length < cells.filter((cell) => cell !== "").length) return `the column "${name}" of some rows`;
    const keys = new Set(cells);
    if (keys.size === given.length && yielded.every((cell) => keys.has(cell)))
      verdicts.push(new Set(yielded).size === keys.size);
  }
  return verdicts.length > 0 && !verdicts.includes(true) ? "rows" : undefined;
}

function cellsByColumn(rows: readonly Row[]): Map<string, string[]> {
  const cells = new Map<string, string[]>();
  for (const { columns, values } of rows) {
    for (const [index, { name }] of columns.entries()) {
      if (!cells.has(name)) cells.set(name, []);
      if (values[index] !== undefined) cells.get(name)?.push(textOf(values[index]));
    }
  }
  return cells;
}

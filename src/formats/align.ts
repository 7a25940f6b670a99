import { type Columns, memoizeByColumns, positions, type Row, type Value } from "../table/row.js";
import { inputError } from "../util/errors.js";

/** Returns a function that puts a row's values in the table's column order. It throws rather than drop a column. */
export function aligner(table: Columns): (row: Row) => readonly Value[] {
  const known = positions(table);
  const planOf = memoizeByColumns((columns) => {
    const at = positions(columns);
    const same = columns.length === table.length && columns.every(({ name }, index) => known.get(name) === index);
    return {
      stray: columns.find(({ name }) => !known.has(name)),
      order: same ? undefined : table.map(({ name }) => at.get(name) ?? -1),
    };
  });
  return (row) => {
    const { stray, order } = planOf(row.columns);
    if (stray) {
      const cause = `the key "${stray.name}" first appears after the table's columns were fixed`;
      const remedy = "name the columns with --keep (--schema for map), or write --to ndjson";
      throw inputError(row.file, row.line, `${cause}; ${remedy}`);
    }
    return order ? order.map((position) => row.values[position]) : row.values;
  };
}

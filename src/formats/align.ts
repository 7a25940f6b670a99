import { type Columns, memoizeByColumns, positions, type Row, type Value } from "../table/row.js";
import { inputError } from "../util/errors.js";

/** A row's values in the order of a table's columns. A column that the table lacks is never dropped in silence. */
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
      const remedy = "name the columns with --keep (--schema for map), or write --to ndjson";
      throw inputError(
        row.file,
        row.line,
        `the key "${stray.name}" first appears after the table's columns were fixed; ${remedy}`,
      );
    }
    return order ? order.map((position) => row.values[position]) : row.values;
  };
}

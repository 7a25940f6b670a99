// Reads GeoNames' postcodes: tabs, no header, and no quoting, so a CSV reader would misread a name with a quote in it.
import type { ReadOptions, Source, Table } from "../../../../formats/format.js";
import { readLines } from "../../../../formats/text.js";
import { openText } from "../../../../formats/text-input.js";
import { type InputRow, textOf } from "../../../../table/row.js";
import { atLine } from "../../../../util/errors.js";
import { GEONAMES_COLUMNS } from "./layouts.js";

const FIRST_LINE = /^[A-Z]{2}(\t[^\t\n]*){8}(\t-?[\d.]*){2}\t\d?\r?(\n|$)/;
/** The last column may be blank. */
const MIN_CELLS = GEONAMES_COLUMNS.length - 1;

export const isGeoNames = (start: string): boolean => FIRST_LINE.test(start);

export async function readGeoNames(source: Source, options: ReadOptions): Promise<Table> {
  const header = GEONAMES_COLUMNS.map((name) => ({ name }));
  const lines = readLines(await openText(source, options));
  const split = (row: InputRow): InputRow => {
    const values = textOf(row.values[0]).split("\t");
    const problem = values.length < MIN_CELLS ? `${atLine(row.file, row.line)}: the line has too few cells` : undefined;
    return { ...row, columns: header, values, problem };
  };
  async function* rows(): AsyncGenerator<InputRow[]> {
    for await (const batch of lines.rows) yield batch.map(split);
  }
  return { header, rows: rows() };
}

// A record of a delimited file, and how it is split into cells.
import { parse } from "csv-parse/sync";
import type { TextRecord } from "../records.js";

export interface CsvRecord extends TextRecord {
  /** Where in the text a quote opens that is not closed. */
  strayAt?: number;
  /** The first and last line of a quoted cell whose lines look like rows. */
  swallowed?: { from: number; to: number };
}

/** A stray quote is text, and so is any quote after it in its record. */
export function parseRecords(records: Pick<CsvRecord, "text" | "strayAt">[], delimiter: string): string[][] {
  const text = records
    .map(({ text, strayAt }) => `${strayAt === undefined ? text : text.slice(0, strayAt)}\n`)
    .join("");
  const lines = parse(text, { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true });
  return lines.map((cells, index) => {
    const { text, strayAt } = records[index] as CsvRecord;
    return strayAt === undefined ? cells : cells.slice(0, -1).concat(text.slice(strayAt).split(delimiter));
  });
}

/** Repairs two common mistakes in a row that has more cells than the table has columns. */
export function repairCells(cells: string[], text: string, width: number, delimiter: string): string[] {
  // With one column there is nothing to separate, so an unquoted `1 Main St, Town` is one cell.
  if (width === 1 && cells.slice(1).some((cell) => cell !== "")) return [cells.join(delimiter)];
  // People type a space before an opening quote, as in `a, "b, c"`.
  if (cells.length <= width || !text.includes(`${delimiter} "`)) return cells;
  try {
    const [retried = cells] = parseRecords([{ text: text.replaceAll(`${delimiter} "`, `${delimiter}"`) }], delimiter);
    return retried.length === width ? retried : cells;
  } catch {
    // The quote is never closed, so it was text.
    return cells;
  }
}

// The texts that stand for a missing value in a cell.
import { textOf, type Value } from "./row.js";

/** A cell's trimmed text, or "" if it is blank. In a column of countries, `NA` is Namibia. */
export type TextReader = (value: Value, holdsCountries?: boolean) => string;

/** Rows are sharded by their cells without these, so the list never changes. */
const FIRST_MARKERS = ["NULL", "null", "nan", "NaN", "N/A", "#N/A", "\\N", "NA"];
const USUAL_MARKERS = [
  ...FIRST_MARKERS,
  ..."n/a N/a <NA> NaT (null) <null> <Null> <NULL> #REF! #VALUE! #NAME? #NULL! #NUM! #DIV/0! #ERROR!".split(" "),
];

function readerWithout(markers: string[]): TextReader {
  const blank = new Set(markers);
  return (value, holdsCountries = false) => {
    const text = textOf(value).trim();
    return blank.has(text) && !(holdsCountries && text === "NA") ? "" : text;
  };
}

/** For cells that make no query, such as those that an earlier run wrote. */
export const filledText = readerWithout(FIRST_MARKERS);

/** For the cells of a query. `list` is the value of `--null`. */
export function queryTextReader(list: string | undefined): TextReader {
  return readerWithout(list?.split(",").map((marker) => marker.trim()) ?? USUAL_MARKERS);
}

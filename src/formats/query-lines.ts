// Tells lines of addresses from a table with an unknown header, where no extension says which it is.

import { STREET_ADDRESS } from "./data-line.js";
import type { ReadingHints } from "./format.js";
import { COMMENT } from "./header.js";

/** A person puts a space after a comma, and a program that writes a table does not. */
const BARE_COMMA = /,\S/;

/** A header can begin like a comment, as `#,name` does. */
function isRemark(cells: string[]): boolean {
  return COMMENT.test(cells[0] ?? "") && /^\S+ .*[\d:]/.test(cells[0] ?? "");
}

/** Whether the first line is a query like those below it. `lines` are split at their commas. */
export function startsWithQuery(lines: string[][], isWhole: boolean, { data, isPlace }: ReadingHints): boolean {
  const [cells = [], ...rows] = lines.slice(
    Math.max(
      0,
      lines.findIndex((line) => !isRemark(line)),
    ),
  );
  const first = cells.join();
  const below = rows.map((row) => row.join()).filter((line) => line.trim() !== "");
  // A table without a header may have other cells than the address, such as an id. It is refused, with the remedies.
  if (BARE_COMMA.test(first)) return false;
  if (STREET_ADDRESS.test(first) || (cells.length > 1 && data?.test(first))) return true;
  if (below.length === 0 && isWhole) return /[ A-Z]/.test(first);
  if (cells.some((cell) => isPlace?.(cell.trim()))) return true;
  if (below.length === 0 || /\d/.test(first)) return false;
  // A header is written in another way than the rows are.
  const onlyBelow = (pattern: RegExp): boolean => !pattern.test(first) && below.every((line) => pattern.test(line));
  const onlyFirst = (pattern: RegExp): boolean => pattern.test(first) && !below.some((line) => pattern.test(line));
  return !(onlyBelow(/\d/) || onlyBelow(/[, ]/) || onlyFirst(/_/) || onlyFirst(/^\p{Ll}/u));
}

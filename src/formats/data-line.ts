// Detects a table that has no header, so that its first row is not lost by being used as column names.

import { GeosluiceError } from "../util/errors.js";
import type { ReadOptions, Source } from "./format.js";

/** A house number or a postcode, as a word of its own among others. */
export const STREET_ADDRESS = /^\d+\w?,? \p{L}|\p{L}[.,]? \d+\w?(,| |$)/u;
const WHOLE_NUMBER = /^\d+$/;

/** Throws if the first of `lines` looks like data. The others are a sample of the rows below it. */
export function assertHeaderIsNotData(
  lines: string[][],
  { hints, header, skipLines }: ReadOptions,
  source: Source,
): void {
  const [labels = [], ...rows] = lines.map((cells) => cells.map((cell) => cell.trim()));
  const { data, isKnownHeader } = hints;
  const knownNames = labels.filter(isKnownHeader).length;
  if (!data || header === false || skipLines === 0 || knownNames > 1) return;
  // Concatenated files repeat their header.
  const others = rows.filter((cells) => cells.join() !== labels.join());
  const columns = labels.map((label, index) => ({
    label,
    below: others.map((cells) => cells[index] ?? "").filter(Boolean),
  }));
  // One known column name may be chance, as with a town called Village. Only a street address beside it outweighs it.
  const suspects = columns.filter(
    ({ label, below }) => knownNames === 0 || (below.length > 0 && STREET_ADDRESS.test(label)),
  );
  const dataLike = suspects.find(
    ({ label, below }) => data.test(label) && 2 * below.filter(data.test).length >= below.length,
  );
  if (knownNames > 0 && !dataLike) return;
  // A number that the next row continues (1, 2) is a row id. A header may be all numbers, though, such as years.
  const isRowId = (label: string, next?: string): boolean =>
    WHOLE_NUMBER.test(label) &&
    Number(next) === Number(label) + 1 &&
    !labels.every((other) => WHOLE_NUMBER.test(other));
  const found =
    dataLike ??
    columns.find(({ label, below }) => isRowId(label, below[0]) || (/\p{L}/u.test(label) && below.includes(label)));
  if (found) {
    const asLines = hints.takesText ? "--format text if each line is one query, " : "";
    throw new GeosluiceError(
      `${source.name}: the first line holds ${dataLike ? data.name : "data"} (${JSON.stringify(found.label.slice(0, 60))}), ` +
        `not the names of columns; add --no-header, ${asLines}or --skip-lines 0 if it is the header`,
    );
  }
  source.note("the first line taken for the header");
}

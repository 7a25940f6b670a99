// Keeps the first row of a table without a header from being lost as one.

import { GeosluiceError } from "../util/errors.js";
import type { ReadOptions, Source } from "./format.js";

/** A house number or a postcode, as a word of its own among others. */
export const STREET_ADDRESS = /^\d+\w?,? \p{L}|\p{L}[.,]? \d+\w?(,| |$)/u;
const WHOLE_NUMBER = /^\d+$/;

/** `lines` are the would-be header and a sample of the rows. */
export function refuseDataLine(lines: string[][], { hints, header, skipLines }: ReadOptions, source: Source): void {
  const [labels = [], ...rows] = lines.map((cells) => cells.map((cell) => cell.trim()));
  const { data, isKnownHeader } = hints;
  const wanted = labels.filter(isKnownHeader).length;
  if (!data || header === false || skipLines === 0 || wanted > 1) return;
  // Files that were joined repeat their header.
  const others = rows.filter((cells) => cells.join() !== labels.join());
  const columns = labels.map((label, index) => ({
    label,
    below: others.map((cells) => cells[index] ?? "").filter(Boolean),
  }));
  const alike = columns.find(
    ({ label, below }) => data.test(label) && 2 * below.filter(data.test).length >= below.length,
  );
  // One known name may be chance, as for a town called Village, but it takes more than a number to outweigh it.
  if (wanted > 0 && !(alike?.below.length && STREET_ADDRESS.test(alike.label))) return;
  // Headers may all be numbers, but one number among words does not count on down its column.
  const counts = (label: string, next?: string): boolean =>
    WHOLE_NUMBER.test(label) &&
    Number(next) === Number(label) + 1 &&
    !labels.every((other) => WHOLE_NUMBER.test(other));
  const found =
    alike ??
    columns.find(({ label, below }) => counts(label, below[0]) || (/\p{L}/u.test(label) && below.includes(label)));
  if (found) {
    throw new GeosluiceError(
      `${source.name}: the first line holds ${alike ? data.name : "data"} (${JSON.stringify(found.label.slice(0, 60))}), ` +
        "not the names of columns; add --no-header, or --skip-lines 0 if it is the header",
    );
  }
  source.note("the first line taken for the header");
}

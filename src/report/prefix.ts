// Finds the columns that a run added.

import { FIELDS } from "../geocode/fields.js";
import { cellReader, listColumns } from "../table/columns.js";
import { type Columns, positions, type Row, STATUSES } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { shellWord } from "../util/shell.js";

const MAIN_FIELD = /(status|lat|lng)$/;

export function isMainField(name: string): boolean {
  return MAIN_FIELD.test(name);
}

/** Checks the values too, because the user's own data may have a column such as `order_status`. */
export function holdsStatuses(columns: Columns, rows: readonly Row[], name: string): boolean {
  const cell = cellReader(name);
  const isStatus = (row: Row): boolean => STATUSES.some((status) => status === cell(row));
  return positions(columns).has(name) && (rows.length === 0 || rows.some(isStatus));
}

/** If several runs added columns, the one with the most fields wins. A tie goes to the latest. */
export function choosePrefix(
  file: string,
  columns: Columns,
  rows: readonly Row[],
  given: string | undefined,
  log: Log,
): string {
  const names = positions(columns);
  const seen = [...names.keys()].filter(isMainField).map((name) => name.replace(MAIN_FIELD, ""));
  const hasStatus = (prefix: string): boolean => holdsStatuses(columns, rows, `${prefix}status`);
  const usable = [...new Set(given === undefined ? seen : [given])].filter(
    (prefix) => hasStatus(prefix) || (names.has(`${prefix}lat`) && names.has(`${prefix}lng`)),
  );
  const score = (prefix: string): number =>
    FIELDS.defaults.filter(({ name }) => names.has(prefix + name)).length + (hasStatus(prefix) ? 2 : 0);
  const prefix = usable.sort((a, b) => score(a) - score(b)).at(-1);
  if (prefix === undefined) {
    const expected = given ?? "geo_";
    throw new GeosluiceError(
      `${file} has no statuses or coordinates to report on: no column such as ${expected}status, or ${expected}lat ` +
        `and ${expected}lng. ${columns.length > 0 ? `The columns are ${listColumns(columns)}` : "It is empty"}. ` +
        `Give it the output of geocode, reverse or enrich${given === undefined ? "" : ", and check --prefix"}`,
    );
  }
  if (usable.filter(hasStatus).length > 1) log.info(`Using --prefix ${shellWord(prefix)}`);
  return prefix;
}

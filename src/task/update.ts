// `--update` and `--overwrite`: which rows of an earlier run's output are asked again, and what stays of their cells.

import type { LookupCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { filledText } from "../table/blanks.js";
import { cellReader } from "../table/columns.js";
import type { Row } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import { PRECISIONS, type Precision } from "../util/geo.js";
import type { Log } from "../util/log.js";
import type { LookupResult } from "./fields.js";

/** Reads an earlier run's field from a row, by its name without the prefix. It is "" if it is blank or absent. */
export type EarlierCell = (field: string) => string;

export interface UpdateRules<Result> {
  /** The fields that a user may type in by hand. */
  point?: readonly string[];
  /** Whether an earlier answer falls short of what counts as ok today. */
  fallsShort?: (cell: EarlierCell, row: Row) => boolean;
  /** The field that each flag needs for `fallsShort`. */
  thresholds?: { flag: string; field: string }[];
  /** The new answer is worse than the earlier one, or the same, so that any difference is the user's correction. */
  isNoBetter?: (cell: EarlierCell, result: Result, row: Row) => boolean;
  /** The row's answer came from `--overrides`. */
  isOverride?: (cell: EarlierCell) => boolean;
}

export interface Updater<Result> {
  /** Whether the row is copied as it is, with no look-up. */
  leavesAlone: (row: Row) => boolean;
  /** The result to write beside the row's earlier answer, or nothing if the new result replaces that answer. */
  besideEarlier: (row: Row, result: Result) => Result | undefined;
  precisionOf: (row: Row) => Precision | undefined;
}

/** Ends the error of a row that keeps its earlier answer, and tells a later run that the point was not typed in. */
const ANSWER_KEPT = "; the earlier answer is kept";
const NO_ANSWER = "the reply may be a gateway's and not the service's";

/** `earlier` holds the fields that the input has from an earlier run, and `selected` the columns of `--select`. */
export function updater<Result extends LookupResult>(
  { earlier, selected }: { earlier: Set<string>; selected: string[] },
  { point = [], fallsShort, thresholds = [], isNoBetter, isOverride }: UpdateRules<Result>,
  { update = false, prefix }: Settings<LookupCommand> & { prefix: string },
  log: Log,
): Updater<Result> {
  const hasStatus = earlier.has("status");
  const hasPoint = point.length > 0 && point.every((name) => earlier.has(name));
  if (update && earlier.size > 0 && !hasStatus && !hasPoint) {
    throw new GeosluiceError(
      `--update needs the column "${prefix}status" to tell which rows are done; --overwrite redoes all`,
    );
  }
  for (const { flag, field } of thresholds) {
    if (!update || earlier.size === 0 || earlier.has(field)) continue;
    log.warn(
      `--update cannot hold earlier rows to ${flag} without the column "${prefix}${field}"; --overwrite redoes all`,
    );
  }
  const readers = new Map([...earlier].map((name) => [name, cellReader(prefix + name)]));
  const cellsOf =
    (row: Row): EarlierCell =>
    (name) =>
      filledText(readers.get(name)?.(row), true);
  const answerCells = [
    ...selected.map(cellReader),
    ...[...point, "formatted", "raw"].flatMap((name) => readers.get(name) ?? []),
  ];
  const holdsPoint = (cell: EarlierCell): boolean => hasPoint && point.every((name) => cell(name) !== "");
  const precisionOf = (row: Row): Precision | undefined => {
    const text = cellsOf(row)("precision");
    return PRECISIONS.find((name) => name === text);
  };

  return {
    precisionOf,
    leavesAlone(row) {
      const cell = cellsOf(row);
      const status = cell("status");
      if (holdsPoint(cell) && isOverride?.(cell)) return true;
      if (status === "ok") return update && (!hasPoint || holdsPoint(cell)) && !fallsShort?.(cell, row);
      if (!holdsPoint(cell) || status === "imprecise") return false;
      if (!hasStatus) return update && !fallsShort?.(cell, row);
      // No run writes a point beside this status, except one that kept an earlier answer. So the user typed it.
      return status !== "error" || (cell("precision") === "" && !cell("error").endsWith(ANSWER_KEPT));
    },
    besideEarlier(row, result) {
      if (answerCells.every((read) => filledText(read(row), true) === "")) return undefined;
      const { status, error } = result;
      if (status === "error") return { ...result, error: `${error}${ANSWER_KEPT}` };
      if (status === "no_match" && result.provisional)
        return { ...result, status: "error", error: NO_ANSWER + ANSWER_KEPT };
      const cell = cellsOf(row);
      const kept = { ...result, precision: precisionOf(row) };
      if (status === "ok" || status === "imprecise")
        return update && isNoBetter?.(cell, result, row) ? kept : undefined;
      // Without a status column the earlier point may be the user's.
      if (!hasStatus) return hasPoint ? result : undefined;
      if (!update && status === "no_match") return undefined;
      if (!holdsPoint(cell)) return result;
      return { ...kept, status: !update && cell("status") === "ok" ? "ok" : "imprecise" };
    },
  };
}

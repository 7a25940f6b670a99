// Tells the columns that an earlier run added from the user's own, which may have the same prefix or even the same names.

import { cellReader } from "../table/columns.js";
import { positions, STATUSES, textOf } from "../table/row.js";
import type { FieldSet } from "./fields.js";
import type { TaskInput } from "./task.js";

/**
 * Returns the fields, by their names without the prefix. A run appends its columns, so any field after our status
 * column is ours. Elsewhere only the point is, and the usual fields where the prefix or the point vouches for them.
 */
export function earlierFields(
  { columns, sample }: TaskInput,
  set: FieldSet<never>,
  prefix: string,
  point: readonly string[],
): Set<string> {
  const columnAt = positions(columns);
  const at = (name: string): number => columnAt.get(prefix + name) ?? Number.POSITIVE_INFINITY;
  const isPresent = (name: string): boolean => Number.isFinite(at(name));
  const hasUsualPrefix = prefix === set.usualPrefix;
  const status = cellReader(`${prefix}status`);
  const holdsStatuses = hasUsualPrefix || sample.every((row) => ["", ...STATUSES].includes(textOf(status(row))));
  const usual = set.defaults.map(({ name }) => name).filter((name) => name !== "status" || holdsStatuses);
  const anchors = hasUsualPrefix ? usual : usual.filter((name) => name === "status");
  const oursFrom = Math.min(...anchors.map(at));
  const usualFrom = prefix === "" ? oursFrom : Math.min(oursFrom, ...point.map(at));
  const ours = [
    ...point,
    ...usual.filter((name) => at(name) >= usualFrom),
    ...set.optional.map(({ name }) => name).filter((name) => at(name) >= oursFrom),
  ];
  return new Set(ours.filter(isPresent));
}

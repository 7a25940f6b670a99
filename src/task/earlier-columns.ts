// Tells the columns that an earlier run added from the user's own, which may have the same prefix or even the same names.

import { filledText } from "../table/blanks.js";
import { cellReader } from "../table/columns.js";
import { positions, STATUSES, textOf } from "../table/row.js";
import type { Field, FieldSet } from "./fields.js";
import type { TaskInput } from "./task.js";

/**
 * Returns the fields, by their names without the prefix. A run appends its columns in one block, so the fields that follow
 * our status column without a break are ours, unless they hold what no run writes. Elsewhere only the point is, and the
 * usual fields where the prefix or the point vouches for them.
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
  const usualFrom = Math.min(oursFrom, ...point.map(at));
  const fieldNames = new Set([...set.defaults, ...set.optional].map(({ name }) => prefix + name));
  const breakAt = columns.findIndex(({ name }, index) => index > oursFrom && !fieldNames.has(name));
  const isInBlock = (name: string): boolean => at(name) >= oursFrom && (breakAt < 0 || at(name) < breakAt);
  const unanswered = sample.filter((row) => ["no_match", "skipped"].includes(textOf(status(row))));
  const isTypedIn = ({ name, describesAttempt }: Field<never>): boolean => {
    const cell = cellReader(prefix + name);
    // A reply that matches nothing is a `raw` too.
    return !describesAttempt && name !== "raw" && unanswered.some((row) => filledText(cell(row), true) !== "");
  };
  const ours = [
    ...point,
    ...usual.filter((name) => (prefix === "" ? isInBlock(name) : at(name) >= usualFrom)),
    ...set.optional.filter((field) => isInBlock(field.name) && !isTypedIn(field)).map(({ name }) => name),
  ];
  return new Set(ours.filter(isPresent));
}

/** The prefix of a column that holds an earlier run's statuses, with another of the usual fields beside it. */
export function otherPrefix({ columns, sample }: TaskInput, { defaults }: FieldSet<never>): string | undefined {
  const columnAt = positions(columns);
  const holdsStatuses = (name: string): boolean =>
    sample.every((row) => (STATUSES as readonly string[]).includes(textOf(cellReader(name)(row))));
  const prefixes = columns.flatMap(({ name }) =>
    name.endsWith("status") && holdsStatuses(name) ? name.slice(0, -"status".length) : [],
  );
  return prefixes.find((prefix) => defaults.some(({ name }) => name !== "status" && columnAt.has(prefix + name)));
}

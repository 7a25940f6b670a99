// Lists of columns in flags: names, numbers, ranges such as `4-8` and `2-`, `billing_*` and `!phone`.

import { GeosluiceError } from "../util/errors.js";
import { findColumns, fitsGlob, type KnownColumns, listColumns, matchColumn } from "./columns.js";
import { type Columns, memoizeByColumns, union } from "./row.js";

/** An item of a list of columns. A pattern stands for whichever columns fit it. */
type ListItem = { isExcluded: boolean } & ({ names: string[] } | { fits: (name: string, index: number) => boolean });

const OPEN_RANGE = /^\s*(\d+)-\s*$/;

/** Where columns may appear later, a name or a pattern need not fit any yet. */
function parseList({ columns, dynamicColumns }: KnownColumns, list: string, flag: string): ListItem[] {
  const isHeader = (text: string): boolean => matchColumn(columns, text) !== undefined;
  return (isHeader(list) ? [list] : list.split(",")).map((item): ListItem => {
    const isExcluded = !isHeader(item) && item.trimStart().startsWith("!");
    const text = isExcluded ? item.trimStart().slice(1) : item;
    const from = Number(OPEN_RANGE.exec(text)?.[1]);
    if (isHeader(text) || !(from > 0 || text.includes("*"))) {
      const comesLater = dynamicColumns && !isHeader(text) && !/^[\d\s-]*$/.test(text);
      return { isExcluded, names: comesLater ? [text.trim()] : findColumns(columns, text, flag) };
    }
    const fits = (name: string, index: number): boolean => (from > 0 ? index >= from - 1 : fitsGlob(text, name));
    if (dynamicColumns || columns.some(({ name }, index) => fits(name, index))) return { isExcluded, fits };
    throw new GeosluiceError(`${flag}: no column fits "${text}". The columns are ${listColumns(columns)}`);
  });
}

/** A column that the list names stands where it is named, and patterns bring the others. With only `!`, the rest is meant. */
function namesIn(columns: Columns, items: ListItem[], isHidden: (name: string) => boolean = () => false): string[] {
  const fitting = (item: ListItem): string[] =>
    "names" in item ? item.names : columns.flatMap(({ name }, index) => (item.fits(name, index) ? name : []));
  const excluded = new Set(items.filter(({ isExcluded }) => isExcluded).flatMap(fitting));
  const included = items.filter(({ isExcluded }) => !isExcluded);
  if (included.length === 0) included.push({ isExcluded: false, fits: () => true });
  const taken = new Set(included.flatMap((item) => ("names" in item ? item.names : [])));
  const isNew = (name: string): boolean => !isHidden(name) && taken.size < taken.add(name).size;
  return included
    .flatMap((item) => ("names" in item ? item.names : fitting(item).filter(isNew)))
    .filter((name) => !excluded.has(name));
}

/** The names that a comma-separated list stands for. No pattern brings a column for which `isHidden` holds. */
export function selectColumns(
  columns: Columns,
  list: string,
  flag: string,
  isHidden?: (name: string) => boolean,
): string[] {
  const names = namesIn(columns, parseList({ columns, dynamicColumns: false }, list, flag), isHidden);
  if (names.length > 0) return names;
  throw new GeosluiceError(`${flag}: "${list}" leaves no column. The columns are ${listColumns(columns)}`);
}

export interface KeptColumns {
  /** The names to keep of a row with these columns. They include all that are kept of the known columns. */
  of: (columns: Columns) => string[];
  /** The list has a pattern, which columns that appear later may fit. */
  isOpen: boolean;
}

/** What `--keep` names. */
export function keptColumns(known: KnownColumns, list: string | undefined): KeptColumns | undefined {
  if (list === undefined || known.columns.length === 0) return undefined;
  const items = parseList(known, list, "--keep");
  const isOpen = items.some((item) => "fits" in item) || items.every(({ isExcluded }) => isExcluded);
  return { of: memoizeByColumns((columns) => namesIn(union([known.columns, columns]), items)), isOpen };
}

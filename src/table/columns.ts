// How flags name columns, and how a row's cells are read by those names.
import { GeosluiceError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { valueAt } from "./nested.js";
import { perShape, positions, type Row, type Shape, textOf, type Value } from "./row.js";
import type { InputColumns } from "../task/task.js";

const NULL_MARKERS = new Set(["NULL", "null", "nan", "NaN", "N/A", "#N/A", "\\N"]);
const LISTED_COLUMNS = 30;
const positionsOf = perShape(positions);

export function listColumns(shape: Shape): string {
  const names = shape.slice(0, LISTED_COLUMNS).map(({ name }) => JSON.stringify(name.slice(0, 60)));
  return names.join(", ") + (shape.length > LISTED_COLUMNS ? ` and ${shape.length - LISTED_COLUMNS} more` : "");
}

/** The column of this name; failing that, the only one that differs in case alone, or a path into nested JSON. */
export function matchColumn(shape: Shape, wanted: string): string | undefined {
  const name = wanted.trim();
  const exact = shape.find((column) => column.name === wanted) ?? shape.find((column) => column.name === name);
  const loose = shape.filter((column) => column.name.normalize().toLowerCase() === name.normalize().toLowerCase());
  const column = exact ?? (loose.length === 1 ? loose[0] : undefined);
  if (column) return column.name;
  return shape.some((parent) => name.startsWith(`${parent.name}.`) && parent.paths?.includes(name)) ? name : undefined;
}

/** A name, a number from 1, or a range of numbers. A name wins, since headers can be numbers too. */
function findColumns(shape: Shape, item: string, flag: string): string[] {
  const name = matchColumn(shape, item);
  if (name !== undefined) return [name];
  const range = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item);
  const known = `The columns are ${listColumns(shape)}`;
  if (!range) {
    const hint = didYouMean(
      item,
      shape.flatMap(({ name, paths = [] }) => [name, ...paths]),
    );
    throw new GeosluiceError(`${flag}: there is no column "${item}"${hint} ${known}`);
  }
  const [first, last] = [Number(range[1]), Number(range[2] ?? range[1])];
  if (first < 1 || last < first || last > shape.length) {
    throw new GeosluiceError(`${flag}: ${item} is not within columns 1-${shape.length}. ${known}`);
  }
  return shape.slice(first - 1, last).map((column) => column.name);
}

export function findColumn(shape: Shape, item: string, flag: string): string {
  const [name, ...more] = findColumns(shape, item, flag);
  if (name === undefined || more.length > 0) throw new GeosluiceError(`${flag}: "${item}" must name one column`);
  return name;
}

/** The names that a comma-separated list stands for. */
export function selectColumns(shape: Shape, list: string, flag: string): string[] {
  const items = matchColumn(shape, list) === undefined ? list.split(",") : [list];
  return items.flatMap((item) => findColumns(shape, item, flag));
}

/** What `--keep` names. Where columns may appear later, it may name those too. */
export function keptColumns({ shape, open }: InputColumns, list: string | undefined): string[] | undefined {
  if (list === undefined || shape.length === 0) return undefined;
  const later = open ? list.split(",").filter((item) => !/^[\d\s-]*$/.test(item) && !matchColumn(shape, item)) : [];
  return selectColumns([...shape, ...later.map((name) => ({ name: name.trim() }))], list, "--keep");
}

/** The words in these flags' values that may be names of columns. */
export function mentionedNames(...flags: (string | undefined)[]): string[] {
  const words = flags.flatMap((flag) => flag?.match(/(?<=\{)[^{}]+(?=\})/g) ?? flag?.split(",") ?? []);
  return words.map((word) => word.trim().toLowerCase()).filter((word) => !/^[\d-]*$/.test(word));
}

/** For rows of this one shape. */
export function readerIn(shape: Shape, name: string): (row: Row) => Value {
  const position = positionsOf(shape).get(name);
  if (position !== undefined) return ({ values }) => values[position];
  if (!name.includes(".")) return () => undefined;
  return ({ values }) =>
    valueAt(
      shape.map((column, index) => [column.name, values[index]]),
      name,
    );
}

export function cellReader(name: string): (row: Row) => Value {
  const readerOf = perShape((shape) => readerIn(shape, name));
  return (row) => readerOf(row.shape)(row);
}

/** A cell's trimmed text, where null markers count as blank. In a column of countries, `NA` is Namibia. */
export function filledText(value: Value, holdsCountries = false): string {
  const text = textOf(value).trim();
  return NULL_MARKERS.has(text) || (text === "NA" && !holdsCountries) ? "" : text;
}

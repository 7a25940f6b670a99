// How flags name columns, and how a row's cells are read by those names.
import { GeosluiceError } from "../errors.js";
import { didYouMean } from "../suggest.js";
import { perShape, positions, type Row, type Shape, textOf, type Value } from "./row.js";
import type { InputColumns } from "./task.js";

const NULL_MARKERS = new Set(["NULL", "null", "nan", "NaN", "N/A", "#N/A", "\\N"]);
const LISTED_COLUMNS = 30;

export function listColumns(shape: Shape): string {
  const names = shape.slice(0, LISTED_COLUMNS).map(({ name }) => JSON.stringify(name.slice(0, 60)));
  return names.join(", ") + (shape.length > LISTED_COLUMNS ? ` and ${shape.length - LISTED_COLUMNS} more` : "");
}

/** The column of this name; failing that, the only one that differs in case alone. */
export function matchColumn(shape: Shape, wanted: string): string | undefined {
  const name = wanted.trim();
  const exact = shape.find((column) => column.name === wanted) ?? shape.find((column) => column.name === name);
  const loose = shape.filter((column) => column.name.normalize().toLowerCase() === name.normalize().toLowerCase());
  return (exact ?? (loose.length === 1 ? loose[0] : undefined))?.name;
}

/** A name, a number from 1, or a range of numbers. A name wins, since headers can be numbers too. */
function findColumns(shape: Shape, item: string, flag: string): string[] {
  const name = matchColumn(shape, item);
  if (name !== undefined) return [name];
  const range = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item);
  const known = `The columns are ${listColumns(shape)}`;
  if (!range) {
    const hint = didYouMean(item, positions(shape).keys());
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

export function cellReader(name: string): (row: Row) => Value {
  const position = perShape((shape) => shape.findIndex((column) => column.name === name));
  return (row) => row.values[position(row.shape)];
}

/** A cell's trimmed text, where null markers count as blank. In a column of countries, `NA` is Namibia. */
export function filledText(value: Value, holdsCountries = false): string {
  const text = textOf(value).trim();
  return NULL_MARKERS.has(text) || (text === "NA" && !holdsCountries) ? "" : text;
}

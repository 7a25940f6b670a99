// How flags name columns, and how a row's cells are read by those names.

import { GeosluiceError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { valueAt } from "./nested.js";
import { type Columns, memoizeByColumns, positions, type Row, type Value } from "./row.js";
import { placeholdersIn } from "./template.js";

export interface KnownColumns {
  /** The columns of the headers and the first bundle; none if the input is empty. */
  columns: Columns;
  /** Rows name their own columns, so more may appear later. */
  dynamicColumns: boolean;
}

const LISTED_COLUMNS = 30;
const positionsOf = memoizeByColumns(positions);

export function listColumns(columns: Columns): string {
  const names = columns.slice(0, LISTED_COLUMNS).map(({ name }) => JSON.stringify(name.slice(0, 60)));
  return names.join(", ") + (columns.length > LISTED_COLUMNS ? ` and ${columns.length - LISTED_COLUMNS} more` : "");
}

/** The column of this name; failing that, the only one that differs in case alone, or a path into nested JSON. */
export function matchColumn(columns: Columns, wanted: string): string | undefined {
  const name = wanted.trim();
  const exact = columns.find((column) => column.name === wanted) ?? columns.find((column) => column.name === name);
  const loose = columns.filter((column) => column.name.normalize().toLowerCase() === name.normalize().toLowerCase());
  const column = exact ?? (loose.length === 1 ? loose[0] : undefined);
  if (column) return column.name;
  return columns.some((parent) => name.startsWith(`${parent.name}.`) && parent.hasPath?.(name)) ? name : undefined;
}

/** A name, a number from 1, or a range of numbers. A name wins, since headers can be numbers too. */
export function findColumns(columns: Columns, item: string, flag: string): string[] {
  const name = matchColumn(columns, item);
  if (name !== undefined) return [name];
  const range = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item);
  const known = `The columns are ${listColumns(columns)}`;
  if (!range) {
    const hint = didYouMean(
      item,
      columns.flatMap(({ name, paths = [] }) => [name, ...paths]),
    );
    throw new GeosluiceError(`${flag}: there is no column "${item}"${hint} ${known}`);
  }
  const [first, last] = [Number(range[1]), Number(range[2] ?? range[1])];
  if (first < 1 || last < first || last > columns.length) {
    throw new GeosluiceError(`${flag}: ${item} is not within columns 1-${columns.length}. ${known}`);
  }
  return columns.slice(first - 1, last).map((column) => column.name);
}

export function findColumn(columns: Columns, item: string, flag: string): string {
  const [name, ...more] = findColumns(columns, item, flag);
  if (name === undefined || more.length > 0) throw new GeosluiceError(`${flag}: "${item}" must name one column`);
  return name;
}

/** Tests a name against a pattern in which `*` is any text, whatever the case. */
export function fitsGlob(glob: string, name: string): boolean {
  const [start = "", ...parts] = glob.trim().normalize().toLowerCase().split("*");
  const [text, end = ""] = [name.normalize().toLowerCase(), parts.pop()];
  let at = text.startsWith(start) ? start.length : -1;
  for (const part of parts) at = at >= 0 && text.includes(part, at) ? text.indexOf(part, at) + part.length : -1;
  return at >= 0 && text.slice(at).endsWith(end);
}

/** The words in these options' values that may be names of columns, or patterns of them, in lower case. */
export function mentionedNames(...values: (string | undefined)[]): string[] {
  const words = values.flatMap((value = "") => {
    const placeholders = placeholdersIn(value);
    return placeholders.length > 0 ? placeholders : value.split(",");
  });
  return words
    .flatMap((word) => [word, ...(word.trimStart().startsWith("!") ? [word.replace("!", "")] : [])])
    .map((word) => word.trim().toLowerCase())
    .filter((word) => !/^[\d*-]*$/.test(word));
}

/** Returns a test of whether a header is one of these lower-case names, or fits one that is a pattern. */
export function isOneOf(names: string[]): (header: string) => boolean {
  const globs = names.filter((name) => name.includes("*"));
  // A title may fit a pattern too, but has spaces.
  const fitsOne = (header: string): boolean => !/\s/.test(header) && globs.some((glob) => fitsGlob(glob, header));
  return (header) => names.includes(header.trim().toLowerCase()) || fitsOne(header.trim());
}

/** A header's words, in lower case and without accents: `codePostal_2` gives `code`, `postal` and `2`. */
export function wordsOf(header: string): string[] {
  const spaced = header.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  const plain = spaced.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ß", "ss");
  return plain.match(/[a-z]+|\d+/g) ?? [];
}

/** Headers that mean a country, as the joined words of `wordsOf`. */
export const COUNTRY_HEADERS =
  "country countrycode countryiso iso2 iso3 pays codepays land staat landercode pais paese";

export function isCountryHeader(header: string): boolean {
  const words = wordsOf(header);
  const terms = words.flatMap((word, index) => [word, word + words[index + 1]]);
  return COUNTRY_HEADERS.split(" ").some((term) => terms.includes(term));
}

/** Reads the named cell of rows that have exactly these columns. */
export function readerIn(columns: Columns, name: string): (row: Row) => Value {
  const position = positionsOf(columns).get(name);
  if (position !== undefined) return ({ values }) => values[position];
  if (!name.includes(".")) return () => undefined;
  return ({ values }) =>
    valueAt(
      columns.map((column, index) => [column.name, values[index]]),
      name,
    );
}

export function cellReader(name: string): (row: Row) => Value {
  const readerOf = memoizeByColumns((columns) => readerIn(columns, name));
  return (row) => readerOf(row.columns)(row);
}

// Decides where a table keeps each part of an address: by the flags, then by its layout, and else by its headers.
import type { Settings } from "../../../../options/types.js";
import { cellReader, findColumn, type KnownColumns, listColumns, matchColumn } from "../../../../table/columns.js";
import { type Columns, type Row, textOf } from "../../../../table/row.js";
import { splitTemplate } from "../../../../table/template.js";
import { GeosluiceError } from "../../../../util/errors.js";
import type { Log } from "../../../../util/log.js";
import { countryCode } from "../../../countries.js";
import { type Candidate, candidatesOf, rolesOf } from "../../../query/columns/candidates.js";
import { findReadings, isFirstLine } from "../../../query/columns/find.js";
import { FIELDS, type Field, tidy } from "../address-point.js";
import { type Cells, type FieldReaders, LAYOUTS, type Layout } from "./layouts.js";

/** In an archive, such a file is taken for one of those that come with a register. */
export class MissingColumnError extends GeosluiceError {}

export interface TableStart extends KnownColumns {
  file: string;
  sample: Row[];
}

type Templates = Partial<Record<Field, string>>;

const LABEL = "\\d+(?:[-/]\\d+)?(?: 1/2| ?(?:bis|ter|quater)|[a-z])?";
const NUMBER_FIRST = new RegExp(`^(?<number>${LABEL}),? (?<street>[^,]+)`, "i");
const NUMBER_LAST = new RegExp(`^(?<street>[^,]+?),? (?<number>${LABEL}(?: [a-z])?)(?:,|$)`, "i");

/** Templates for the parts that the headers and values show, found as `geocode` finds them. */
function templatesByHeader({ columns, sample }: TableStart): Templates {
  const cellsOf = (name: string): string[] => sample.map(cellReader(name)).map((value) => tidy(textOf(value)));
  const candidates = candidatesOf(columns, cellsOf);
  const [reading] = findReadings(candidates);
  const all = reading?.parts.flat() ?? [];
  const line = reading?.parts.findLast((part) => part.some(isFirstLine)) ?? [];
  const roles = rolesOf(all);
  const isNumber = ({ kind }: Candidate): boolean => kind === "number" || kind === "numberSuffix";
  const isPlainNumber = ({ kind, isSure, group, words }: Candidate): boolean =>
    isSure && group === "" && (kind === "number" || words.join() === "number");
  const template = (list: Candidate[]): string => list.map(({ name }) => `{${name}}`).join(" ");
  const byRole = (field: Field): string => template(all.filter((_, at) => roles[at] === field).slice(0, 1));
  return {
    ...Object.fromEntries(FIELDS.map((field) => [field, byRole(field)])),
    // Where a flag names the street, its number is still found by its header.
    number: template(line.some(isNumber) ? line.filter(isNumber) : candidates.filter(isPlainNumber).slice(0, 1)),
    street: template(line.filter((column) => !isNumber(column))),
  };
}

function templateReader(text: string, field: Field, table: TableStart, log: Log): (cell: Cells) => string {
  const { columns, dynamicColumns, file } = table;
  // A column's bare name was hardly meant as the text of every row.
  const pieces = columns.some(({ name }) => name === text) ? ["", text, ""] : splitTemplate(text);
  if (field === "country" && pieces.length === 1 && text !== "" && !countryCode(text))
    throw new GeosluiceError(`--country: "${text}" is no country; give a code such as FR, or '{column}'`);
  const mayComeLater = dynamicColumns && pieces.some((piece, at) => at % 2 === 1 && matchColumn(columns, piece));
  const resolved = pieces.map((piece, at) => {
    if (at % 2 === 0) return piece;
    if (!mayComeLater || matchColumn(columns, piece)) return findColumn(columns, piece, `${file}: --${field}`);
    log.warn(`${file}: --${field}: the first rows have no "${piece}"; check its spelling`);
    return piece;
  });
  return (cell) => resolved.reduce((whole, piece, at) => whole + (at % 2 === 0 ? piece : cell(piece)));
}

/** For a table whose streets hold the numbers too, as in `12 Mill Road` or `Mühlweg 12`. */
function splitStreet(whole: (cell: Cells) => string, sample: Cells[]): FieldReaders | undefined {
  const lines = sample.map((cell) => tidy(whole(cell))).filter(Boolean);
  const matches = (pattern: RegExp): number => lines.filter((line) => pattern.test(line)).length;
  const pattern = matches(NUMBER_FIRST) >= matches(NUMBER_LAST) ? NUMBER_FIRST : NUMBER_LAST;
  if (matches(pattern) <= lines.length / 2) return undefined;
  const parts = (cell: Cells): Record<string, string> | undefined => pattern.exec(tidy(whole(cell)))?.groups;
  return { number: (cell) => parts(cell)?.number ?? "", street: (cell) => parts(cell)?.street ?? whole(cell) };
}

function knownLayout(columns: Columns): Layout | undefined {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  return LAYOUTS.find((layout) => layout.columns.every((name) => names.has(name)));
}

export function findLayout(
  table: TableStart,
  cellsOf: (row: Row) => Cells,
  settings: Settings<"index">,
  log: Log,
): Layout {
  const known = knownLayout(table.columns);
  const found = known ? {} : templatesByHeader(table);
  const fields: FieldReaders = { ...known?.fields };
  for (const field of FIELDS) {
    const template = settings[field] ?? (found[field] || undefined);
    if (template !== undefined) fields[field] = templateReader(template, field, table, log);
  }
  if (known) return { ...known, fields };

  const missing = (field: Field, what: string): MissingColumnError =>
    new MissingColumnError(
      `${table.file}: no column of ${what} was found; name it with --${field} '{column}'. The columns are ${listColumns(table.columns)}`,
    );
  if (!fields.street) throw missing("street", "streets");
  if (!fields.number) Object.assign(fields, splitStreet(fields.street, table.sample.map(cellsOf)));
  if (!fields.number) throw missing("number", "house numbers");
  const guessed = FIELDS.filter((field) => found[field] && settings[field] === undefined);
  if (guessed.length > 0)
    log.info(`Reading ${table.file} with ${guessed.map((field) => `--${field} '${found[field]}'`).join(" ")}`);
  return { name: "table", columns: [], fields };
}

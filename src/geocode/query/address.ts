// Builds an address from a row, using named columns, a template, or the columns that the headers suggest.
import type { Settings } from "../../options/types.js";
import { cellReader, filledText, findColumn, listColumns, matchColumn, selectColumns } from "../../table/columns.js";
import { isNested, leavesOf } from "../../table/nested.js";
import type { Column, Columns, Row, Value } from "../../table/row.js";
import { placeholdersIn, splitTemplate } from "../../table/template.js";
import type { QueryReader } from "../../task/append.js";
import { GeosluiceError } from "../../util/errors.js";
import { describeLimit, LIMITS, longerThan } from "../../util/limits.js";
import type { Log } from "../../util/log.js";
import { countryCode } from "../countries.js";
import type { Address, AddressRole } from "../place.js";
import { findAddressColumns, roleOf } from "./address-headers.js";

type AddressOptions = Pick<Settings<"geocode">, "address" | "country" | "prefix">;

export interface QuerySource<Query> {
  /** The columns that `read` reads. */
  reads: string[];
  read: QueryReader<Query>;
}

interface CellRef {
  name: string;
  role: AddressRole | undefined;
  read: (row: Row) => Value;
}

/** The fixed text and the cells between two commas of the address. */
type AddressSegment = (string | CellRef)[];

const COLUMN_PLACEHOLDER = /^\{(.+)\}$/;

export function addressReader(columns: Columns, options: AddressOptions, log: Log): QuerySource<Address> {
  const country = countryReader(columns, options.country);
  const spec = options.address;
  const segments = spec === undefined ? guessSegments(columns, options.prefix, log) : parseSpec(columns, spec);
  const refs = segments.flat().filter((piece) => typeof piece !== "string");
  for (const ref of refs) if (ref.name === country.column) ref.role = "country";
  const read: QueryReader<Address> = (row) => {
    const address = assemble(segments, row);
    const countryAlone = spec === undefined && address?.text === address?.parts.country;
    if (!address || countryAlone) return undefined;
    if (longerThan(address.text, LIMITS.queryCharacters)) {
      return { invalid: `the address is longer than ${describeLimit("queryCharacters")} characters` };
    }
    const given = country.read(row);
    address.country = given === "" ? undefined : countryCode(given);
    if (given === "" || address.country) return address;
    return { invalid: `"${given}" is no known country; use a code such as FR` };
  };
  return { reads: refs.map(({ name }) => name).concat(country.column ?? []), read };
}

function toRef(name: string): CellRef {
  return { name, role: roleOf(name), read: cellReader(name) };
}

function assemble(segments: AddressSegment[], row: Row): Address | undefined {
  const parts: Address["parts"] = {};
  const texts: string[] = [];
  let blank = true;
  for (const segment of segments) {
    let text = "";
    let [cells, filled] = [0, 0];
    for (const piece of segment) {
      if (typeof piece === "string") {
        text += piece;
        continue;
      }
      const cell = cellText(piece.read(row), piece.role === "country").replace(/,?[^\S\r\n]*[\r\n]\s*/g, ", ");
      cells++;
      if (cell === "") continue;
      filled++;
      text += cell;
      if (piece.role) parts[piece.role] ??= cell;
    }
    blank &&= filled === 0;
    if (filled === cells) texts.push(text.trim());
    else if (filled > 0) texts.push(text.replace(/ {2,}/g, " ").trim());
  }
  return blank ? undefined : { text: texts.filter((text) => text !== "").join(", "), parts };
}

/** An object or a list is written as its values, joined by commas. */
function cellText(value: Value, holdsCountries: boolean): string {
  if (!isNested(value)) return filledText(value, holdsCountries);
  const parts = leavesOf(value).map((leaf) => filledText(leaf, true));
  return parts.filter((part) => part !== "").join(", ");
}

function parseSpec(columns: Columns, spec: string): AddressSegment[] {
  if (placeholdersIn(spec).length === 0 || matchColumn(columns, spec) !== undefined) {
    return selectColumns(columns, spec, "--address").map((name) => [toRef(name)]);
  }
  const toPiece = (text: string, index: number): string | CellRef =>
    index % 2 ? toRef(findColumn(columns, text, "--address")) : text;
  return spec.split(/,(?![^{}]*\})/).map((segment) => splitTemplate(segment).map(toPiece));
}

function guessSegments(columns: Columns, prefix: string, log: Log): AddressSegment[] {
  const own = columns.filter(({ name }) => prefix === "" || !name.startsWith(prefix));
  const groups = findAddressColumns(own.flatMap(leafColumns)) ?? findAddressColumns(own) ?? findAddressColumns(columns);
  if (!groups) {
    const likely = columns.find(({ name }) => roleOf(name) === "street") ?? columns.at(-1);
    throw new GeosluiceError(
      `cannot tell which columns hold the address. The columns are ${listColumns(columns)}. Name them, as in ` +
        `--address ${shellWord(likely?.name ?? "")}; without a header line, add --no-header or --format text`,
    );
  }
  const spec = groups.every(({ length }) => length === 1)
    ? groups.join(",")
    : groups.map((names) => names.map((name) => `{${name}}`).join(" ")).join(", ");
  log.info(`Using --address ${shellWord(spec)}`);
  return groups.map((names) => names.flatMap((name, index) => (index === 0 ? [toRef(name)] : [" ", toRef(name)])));
}

/** Replaces a column of objects by their members, so that `address.city` can be found. */
function leafColumns(column: Column): Columns {
  const { paths = [] } = column;
  const leaves = paths.filter(
    (path) => !/\.\d+(\.|$)/.test(path) && !paths.some((other) => other.startsWith(`${path}.`)),
  );
  return leaves.length > 0 ? leaves.map((name) => ({ name, label: name.slice(name.lastIndexOf(".") + 1) })) : [column];
}

function countryReader(columns: Columns, option = ""): { column?: string; read: (row: Row) => string } {
  const named = COLUMN_PLACEHOLDER.exec(option)?.[1];
  if (named === undefined) {
    const code = option && countryCode(option);
    if (code !== undefined) return { read: () => code };
    throw new GeosluiceError(
      `--country: "${option}" is no known country; give a code such as FR, or a column as '{name}'`,
    );
  }
  const column = findColumn(columns, named, "--country");
  const cell = cellReader(column);
  return { column, read: (row) => filledText(cell(row), true) };
}

export function shellWord(text: string): string {
  return /^[\p{L}\d_,./-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

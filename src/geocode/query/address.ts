// How a row becomes an address: from named columns, a template, or the columns that the headers suggest.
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

interface Slot {
  name: string;
  role: AddressRole | undefined;
  read: (row: Row) => Value;
}

/** What stands between two commas of the address: fixed text and cells. */
type Segment = (string | Slot)[];

const COLUMN_OF_COUNTRIES = /^\{(.+)\}$/;

export function addressReader(columns: Columns, options: AddressOptions, log: Log): QuerySource<Address> {
  const country = countryReader(columns, options.country);
  const slot = (name: string): Slot => ({
    name,
    role: name === country.column ? "country" : roleOf(name),
    read: cellReader(name),
  });
  const segments =
    options.address === undefined
      ? guessSegments(columns, options, slot, log)
      : parseSpec(columns, options.address, slot);
  const read: QueryReader<Address> = (row) => {
    const address = assemble(segments, row);
    const countryAlone = options.address === undefined && address?.text === address?.parts.country;
    if (!address || countryAlone) return undefined;
    if (longerThan(address.text, LIMITS.queryCharacters)) {
      return { invalid: `the address is longer than ${describeLimit("queryCharacters")} characters` };
    }
    const given = country.read(row);
    address.country = given === "" ? undefined : countryCode(given);
    return given === "" || address.country
      ? address
      : { invalid: `"${given}" is no known country; use a code such as FR` };
  };
  const slots = segments.flat().flatMap((piece) => (typeof piece === "string" ? [] : piece.name));
  return { reads: slots.concat(country.column ?? []), read };
}

function assemble(segments: Segment[], row: Row): Address | undefined {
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

/** An object or a list stands for its parts. */
function cellText(value: Value, holdsCountries: boolean): string {
  if (!isNested(value)) return filledText(value, holdsCountries);
  const parts = leavesOf(value).map((leaf) => filledText(leaf, true));
  return parts.filter((part) => part !== "").join(", ");
}

function parseSpec(columns: Columns, spec: string, slot: (name: string) => Slot): Segment[] {
  if (placeholdersIn(spec).length === 0 || matchColumn(columns, spec) !== undefined) {
    return selectColumns(columns, spec, "--address").map((name) => [slot(name)]);
  }
  const toPiece = (text: string, index: number): string | Slot =>
    index % 2 ? slot(findColumn(columns, text, "--address")) : text;
  return spec.split(/,(?![^{}]*\})/).map((segment) => splitTemplate(segment).map(toPiece));
}

function guessSegments(
  columns: Columns,
  { prefix }: AddressOptions,
  slot: (name: string) => Slot,
  log: Log,
): Segment[] {
  const own = columns.filter(({ name }) => prefix === "" || !name.startsWith(prefix));
  const groups = findAddressColumns(own.flatMap(spread)) ?? findAddressColumns(own) ?? findAddressColumns(columns);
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
  return groups.map((names) => names.flatMap((name, index) => (index === 0 ? [slot(name)] : [" ", slot(name)])));
}

/** An object's members stand in its place, as candidates. */
function spread(column: Column): Columns {
  const { paths = [] } = column;
  const leaves = paths.filter(
    (path) => !/\.\d+(\.|$)/.test(path) && !paths.some((other) => other.startsWith(`${path}.`)),
  );
  return leaves.length > 0 ? leaves.map((name) => ({ name, label: name.slice(name.lastIndexOf(".") + 1) })) : [column];
}

function countryReader(columns: Columns, option = ""): { column?: string; read: (row: Row) => string } {
  const named = COLUMN_OF_COUNTRIES.exec(option)?.[1];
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

// An address as fixed text and cells, and how a row fills it in.
import type { TextReader } from "../../table/blanks.js";
import { selectColumns } from "../../table/column-list.js";
import { cellReader, findColumn, matchColumn } from "../../table/columns.js";
import { isNested, leavesOf } from "../../table/nested.js";
import type { Columns, Row, Value } from "../../table/row.js";
import { placeholdersIn, splitTemplate } from "../../table/template.js";
import { countryCode } from "../countries.js";
import type { Address, AddressRole } from "../place.js";
import { mendCell, mendPostcode } from "./mend.js";

export interface CellRef {
  name: string;
  role?: AddressRole;
  read: (row: Row) => Value;
}

/** The fixed text and the cells between two commas of the address. */
export type Segment = (string | CellRef)[];

export function toRef(name: string): CellRef {
  return { name, read: cellReader(name) };
}

export function refsOf(segments: Segment[]): CellRef[] {
  return segments.flat().filter((piece) => typeof piece !== "string");
}

/** `spec` is the value of `--address`, and `prefix` that of the added columns. */
export function parseSpec(columns: Columns, spec: string, prefix: string): Segment[] {
  if (placeholdersIn(spec).length === 0 || matchColumn(columns, spec) !== undefined) {
    // With `--update`, a pattern such as `2-` must give the queries that it gave in the first run.
    const isAdded = (name: string): boolean => prefix !== "" && name.startsWith(prefix);
    return selectColumns(columns, spec, "--address", isAdded).map((name) => [toRef(name)]);
  }
  const toPiece = (text: string, index: number): string | CellRef =>
    index % 2 ? toRef(findColumn(columns, text, "--address")) : text;
  return spec.split(/,(?![^{}]*\})/).map((segment) => splitTemplate(segment).map(toPiece));
}

/** A cell as it is sent. An object or a list is written as its values, joined by commas. */
export function cellText(value: Value, textOf: TextReader, holdsCountries: boolean): string {
  if (!isNested(value)) return mendCell(textOf(value, holdsCountries));
  return leavesOf(value)
    .flatMap((leaf) => mendCell(textOf(leaf, true)) || [])
    .join(", ");
}

/** Returns a function from a row, and the country that `--country` gives it, to its address. A blank row has none. */
export function assembler(
  segments: Segment[],
  textOf: TextReader,
): (row: Row, country?: string) => Address | undefined {
  const refs = refsOf(segments);
  const postcodeAt = refs.findIndex(({ role }) => role === "postcode");
  const fixedEnd = segments.at(-1)?.every((piece) => typeof piece === "string") ? segments.at(-1)?.join("") : undefined;
  return (row, country) => {
    const cells = refs.map(({ read, role }) => cellText(read(row), textOf, role === "country"));
    if (cells.every((cell) => cell === "")) return undefined;
    const parts: Address["parts"] = {};
    for (const [at, { role }] of refs.entries()) if (role && cells[at]) parts[role] ??= cells[at];
    if (parts.postcode && cells[postcodeAt]) {
      const named = parts.country ?? fixedEnd;
      const countryOf = (): string | undefined => (named ? countryCode(named) : undefined) ?? country;
      parts.postcode = cells[postcodeAt] = mendPostcode(parts.postcode, parts.state, countryOf);
    }
    let next = 0;
    const texts = segments.map((segment) => {
      const own = cells.slice(next, next + segment.filter((piece) => typeof piece !== "string").length);
      const text = segment.map((piece) => (typeof piece === "string" ? piece : cells[next++])).join("");
      if (!own.includes("")) return text.trim();
      return own.some(Boolean) ? text.replace(/ {2,}/g, " ").trim() : "";
    });
    return { text: texts.filter((text) => text !== "").join(", "), parts };
  };
}

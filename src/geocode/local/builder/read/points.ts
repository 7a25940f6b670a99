// Turns one table's rows into points, and counts those that it leaves out.
import type { Table } from "../../../../formats/format.js";
import type { Settings } from "../../../../options/types.js";
import { queryTextReader } from "../../../../table/blanks.js";
import { matchColumn, readerIn } from "../../../../table/columns.js";
import { membersOf } from "../../../../table/json-text.js";
import {
  columnsInterner,
  type InputRow,
  Json,
  memoizeByColumns,
  type Row,
  union,
  type Value,
} from "../../../../table/row.js";
import type { Log } from "../../../../util/log.js";
import { peek, totalLength } from "../../../../util/peek.js";
import { countryCode } from "../../../countries.js";
import { mendPostcode } from "../../../query/mend.js";
import { type AddressPoint, type Skipped, tidy, tidyLabel, whyNoHouse, whyNoPosition } from "../address-point.js";
import { checkCoordinates } from "../geography.js";
import type { BuildStatus } from "../status.js";
import { type Coordinates, findCoordinates } from "./coordinates.js";
import { findLayout } from "./fields.js";
import type { Cells, FieldReaders, Layout } from "./layouts.js";

export interface ReadContext {
  settings: Settings<"index">;
  log: Log;
  status: BuildStatus;
  add: (point: AddressPoint) => void;
}

export interface TableSummary {
  layout: string;
  credit?: string;
  points: number;
  skipped: Skipped;
}

const SAMPLE_ROWS = 1000;
const CHECKED_POINTS = 25;
const MAX_PROBLEMS_SHOWN = 3;
const MAX_PROBLEM_CHARACTERS = 300;

/** In GeoJSON lines each row is a feature, whose properties are the columns. */
async function* withProperties(batches: AsyncIterable<InputRow[]>): AsyncGenerator<InputRow[]> {
  const intern = columnsInterner();
  const flatten = (row: InputRow): InputRow => {
    const [properties, geometry] = ["properties", "geometry"].map((name) => readerIn(row.columns, name)(row));
    const members = properties instanceof Json && geometry !== undefined ? membersOf(properties.text) : "";
    if (typeof members === "string") return row;
    return { ...row, columns: intern([...members.names, "geometry"]), values: [...members.values, geometry] };
  };
  for await (const rows of batches) yield rows.map(flatten);
}

const cellText = queryTextReader(undefined);
const readersOf = memoizeByColumns(() => new Map<string, (row: Row) => Value>());

function cellsOf(row: Row): Cells {
  const readers = readersOf(row.columns);
  return (name) => {
    let read = readers.get(name);
    if (!read) {
      read = readerIn(row.columns, matchColumn(row.columns, name) ?? name);
      readers.set(name, read);
    }
    return cellText(read(row), /country/i.test(name));
  };
}

function pointReader({ fields }: Layout, coordinates: Coordinates): (row: Row) => AddressPoint {
  let lastCountry = { text: "", code: "" };
  return (row) => {
    const cell = cellsOf(row);
    const read = (field: FieldReaders["city"]): string => (field ? tidy(field(cell)) : "");
    const text = read(fields.country);
    if (text !== lastCountry.text) lastCountry = { text, code: countryCode(text) ?? "" };
    const [country, state] = [lastCountry.code, read(fields.state)];
    const postcode = read(fields.postcode).replace(/^(\d{5})-\d{4}$|^0+$/, "$1");
    const { lat, lng } = coordinates.read(row);
    return {
      number: tidyLabel(read(fields.number)),
      street: read(fields.street),
      city: read(fields.city),
      aliases: read(fields.aliases),
      state,
      postcode: postcode && mendPostcode(postcode, state, () => country || undefined),
      country,
      lat,
      lng,
    };
  };
}

/** `onRows` hears how many rows have been read so far. */
export async function readPoints(
  file: string,
  table: Table,
  context: ReadContext,
  onRows: (rows: number) => void,
): Promise<TableSummary> {
  const { settings, log, status, add } = context;
  const { head, all } = await peek(table.header ? table.rows : withProperties(table.rows), {
    hasMinimum: (batches) => totalLength(batches) >= SAMPLE_ROWS,
  });
  const sample = head
    .flat()
    .filter(({ problem }) => !problem)
    .slice(0, SAMPLE_ROWS);
  const columns = table.header ?? union(sample.map((row) => row.columns));
  if (columns.length === 0 && totalLength(head) === 0) return { layout: "empty", points: 0, skipped: {} };
  const layout = findLayout({ file, columns, dynamicColumns: !table.header, sample }, cellsOf, settings, log);
  const coordinates = findCoordinates(file, columns, sample, settings);
  const toPoint = pointReader(layout, coordinates);
  const located = sample
    .map((row) => ({ ...toPoint(row), line: row.line || undefined }))
    .filter(({ lat, lng }) => lat && lng);
  const step = Math.ceil(located.length / CHECKED_POINTS);
  checkCoordinates(
    located.filter((_, at) => at % step === 0),
    file,
    coordinates.source,
  );

  const summary: TableSummary = {
    layout: layout.name,
    credit: settings.credit ?? layout.credit,
    points: 0,
    skipped: {},
  };
  const skip = (reason: string): number => {
    summary.skipped[reason] = (summary.skipped[reason] ?? 0) + 1;
    return summary.skipped[reason];
  };
  const whyNoAddress = layout.isPostcodeList
    ? ({ postcode }: AddressPoint) => (postcode ? undefined : "with no postcode")
    : whyNoHouse;
  const take = (point: AddressPoint): void => {
    const reason = whyNoAddress(point) ?? whyNoPosition(point);
    if (reason) return void skip(reason);
    add(point);
    summary.points++;
    status.points++;
  };
  let rowsRead = 0;
  for await (const rows of all) {
    for (const row of rows) {
      if (row.problem) {
        if (skip("that could not be read") <= MAX_PROBLEMS_SHOWN)
          log.warn(
            `${row.problem.slice(0, MAX_PROBLEM_CHARACTERS)}; the row is skipped. Mend it, or get the file again`,
          );
        continue;
      }
      const point = toPoint(row);
      if (!layout.splitNumbers) take(point);
      else for (const number of layout.splitNumbers(point.number)) take({ ...point, number: tidyLabel(number.trim()) });
    }
    rowsRead += rows.length;
    onRows(rowsRead);
  }
  return summary;
}

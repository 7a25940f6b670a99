// What a row of a finished file says of its look-up.

import { FIELDS } from "../geocode/fields.js";
import { addressReader, type QuerySource } from "../geocode/query/address.js";
import { pointReader } from "../geocode/query/point.js";
import { cellReader, filledText } from "../table/columns.js";
import { type Columns, positions, type Row } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Point } from "../util/geo.js";
import type { Log } from "../util/log.js";
import { choosePrefix, holdsStatuses } from "./prefix.js";

export interface ResultOptions {
  prefix?: string;
  address?: string;
}

/** A text is blank where the file lacks its field. */
export interface Result {
  line: number;
  status: string;
  precision: string;
  provider: string;
  error: string;
  formatted: string;
  /** What was asked; failing that, whatever else tells the row from others. */
  address: string;
  point?: Point;
  /** Only where the row made requests. */
  timeMs?: number;
  waitMs?: number;
}

export interface ResultReader {
  read: (row: Row) => Result;
  /** The input's own columns that give the points, where the run added none. */
  ownPoints?: string[];
}

const SILENT: Log = { error() {}, warn() {}, info() {}, debug() {} };
const NAMING_CELLS = 3;

/** `rows` are the file's first. */
export function resultReader(
  file: string,
  columns: Columns,
  rows: readonly Row[],
  options: ResultOptions,
  log: Log,
): ResultReader {
  const prefix = choosePrefix(file, columns, rows, options.prefix, log);
  const field = (name: string): ((row: Row) => string) => {
    const cell = cellReader(prefix + name);
    return (row) => filledText(cell(row));
  };
  const [status, precision, provider, error] = [field("status"), field("precision"), field("provider"), field("error")];
  const [lat, lng, formatted, query] = [field("lat"), field("lng"), field("formatted"), field("query")];
  const [attempts, cached, time, wait] = [field("attempts"), field("cached"), field("time_ms"), field("wait_ms")];
  const hasStatus = holdsStatuses(columns, rows, `${prefix}status`);

  // Without a prefix, `city` is likelier the user's than ours.
  const added = new Set([...FIELDS.defaults, ...(prefix ? FIELDS.optional : [])].map(({ name }) => prefix + name));
  const own = columns.filter(({ name }) => !added.has(name));
  const findAddresses = (): QuerySource<{ text: string }> => addressReader(own, { ...options, prefix }, SILENT);
  const addresses = options.address === undefined ? ifFound(findAddresses) : findAddresses();
  const hasPoints = ["lat", "lng"].every((axis) => positions(columns).has(prefix + axis));
  const points = hasPoints ? undefined : ifFound(() => pointReader(own, { prefix }, SILENT));
  const firstCells = own.slice(0, NAMING_CELLS).map(({ name }) => cellReader(name));
  const nameOf = (row: Row): string => firstCells.flatMap((cell) => filledText(cell(row)) || []).join(", ");

  const read = (row: Row): Result => {
    const [timeMs, waitMs] = [numberOf(time(row)), numberOf(wait(row))];
    const requests = numberOf(attempts(row));
    const asked = requests === undefined ? !/^true$/i.test(cached(row)) && timeMs !== 0 : requests > 0;
    return {
      line: row.line,
      status: hasStatus ? status(row) : "",
      precision: precision(row),
      provider: provider(row),
      error: error(row),
      formatted: formatted(row),
      address: query(row) || valid(addresses?.read(row))?.text || formatted(row) || nameOf(row),
      point: points ? valid(points.read(row)) : onEarth(numberOf(lat(row)), numberOf(lng(row))),
      timeMs: asked ? timeMs : undefined,
      waitMs: asked ? waitMs : undefined,
    };
  };
  return { read, ownPoints: points && [...new Set(points.reads)] };
}

function ifFound<Found>(find: () => Found): Found | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof GeosluiceError) return undefined;
    throw error;
  }
}

function valid<Query extends object>(query: Query | undefined | { invalid: string }): Query | undefined {
  return query && "invalid" in query ? undefined : query;
}

/** `--excel` may write a decimal comma. */
function numberOf(text: string): number | undefined {
  const number = Number(text.replace(",", "."));
  return text !== "" && Number.isFinite(number) ? number : undefined;
}

function onEarth(lat = Number.NaN, lng = Number.NaN): Point | undefined {
  return Math.abs(lat) <= 90 && Math.abs(lng) <= 180 ? { lat, lng } : undefined;
}

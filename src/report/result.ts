// Reads the result of a look-up from a row of a finished file.

import { FIELDS } from "../geocode/fields.js";
import { addressReader } from "../geocode/query/address.js";
import { pointReader } from "../geocode/query/point.js";
import type { Settings } from "../options/types.js";
import { filledText } from "../table/blanks.js";
import { cellReader } from "../table/columns.js";
import { type Columns, positions, type Row } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import { isOnEarth, type Point } from "../util/geo.js";
import { type Log, logByLevel } from "../util/log.js";
import { choosePrefix, holdsStatuses } from "./prefix.js";

/** A string is blank if the file lacks that column. */
export interface RowResult {
  line: number;
  status: string;
  precision: string;
  provider: string;
  error: string;
  formatted: string;
  /** The query, or else other text that identifies the row. */
  address: string;
  point?: Point;
  /** The times are set only if the row made requests. */
  timeMs?: number;
  waitMs?: number;
}

/** The part of a row that stays in memory, to stand for its point. */
export interface Sample extends Point {
  line: number;
  address: string;
}

export interface ResultReader {
  read: (row: Row) => RowResult;
  /** The input columns that hold the points, if the run added no coordinates. */
  pointColumns?: string[];
}

const SILENT = logByLevel(() => () => {});
const MAX_LABEL_CELLS = 3;

/** `rows` are the first rows of the file. */
export function resultReader(
  file: string,
  columns: Columns,
  rows: readonly Row[],
  options: Pick<Settings<"report">, "prefix" | "address">,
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

  // Without a prefix, a column such as `city` is more likely the user's than an added one.
  const added = new Set([...FIELDS.defaults, ...(prefix ? FIELDS.optional : [])].map(({ name }) => prefix + name));
  const own = columns.filter(({ name }) => !added.has(name));
  const findAddresses = () => addressReader({ columns: own, sample: rows }, { ...options, prefix }, SILENT);
  const addresses = options.address === undefined ? tryReader(findAddresses) : findAddresses();
  const hasPoints = ["lat", "lng"].every((axis) => positions(columns).has(prefix + axis));
  const points = hasPoints ? undefined : tryReader(() => pointReader(own, { prefix }, SILENT));
  const firstCells = own.slice(0, MAX_LABEL_CELLS).map(({ name }) => cellReader(name));
  const labelOf = (row: Row): string => firstCells.flatMap((cell) => filledText(cell(row)) || []).join(", ");

  const read = (row: Row): RowResult => {
    const [timeMs, waitMs] = [numberOf(time(row)), numberOf(wait(row))];
    const requests = numberOf(attempts(row));
    const madeRequests = requests === undefined ? !/^true$/i.test(cached(row)) && timeMs !== 0 : requests > 0;
    return {
      line: row.line,
      status: hasStatus ? status(row) : "",
      precision: precision(row),
      provider: provider(row),
      error: error(row),
      formatted: formatted(row),
      address: query(row) || valid(addresses?.read(row))?.text || formatted(row) || labelOf(row),
      point: points ? valid(points.read(row)) : toPoint(numberOf(lat(row)), numberOf(lng(row))),
      timeMs: madeRequests ? timeMs : undefined,
      waitMs: madeRequests ? waitMs : undefined,
    };
  };
  return { read, pointColumns: points && [...new Set(points.reads)] };
}

/** Returns `undefined` if the reader cannot tell which columns to read. */
function tryReader<Found>(find: () => Found): Found | undefined {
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

function toPoint(lat = Number.NaN, lng = Number.NaN): Point | undefined {
  return isOnEarth(lat, lng) ? { lat, lng } : undefined;
}

/** Shortens and copies a string. A slice alone would keep the whole chunk of input in memory. */
export function excerpt(text: string, length = 120): string {
  const cut = text.length > length ? `${text.slice(0, length - 1).replace(/\p{Cs}$/u, "")}…` : text;
  return Buffer.from(cut.replace(/\p{Cc}/gu, " ")).toString();
}

export function sampleOf({ line, address }: RowResult, { lat, lng }: Point): Sample {
  return { lat, lng, line, address: excerpt(address) };
}

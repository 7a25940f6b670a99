// Builds a point from a row, using named columns, or the columns that the headers suggest.
import type { Settings } from "../../options/types.js";
import { queryTextReader, type TextReader } from "../../table/blanks.js";
import { cellReader, findColumn, listColumns } from "../../table/columns.js";
import type { Columns } from "../../table/row.js";
import type { QueryReader } from "../../task/append.js";
import { GeosluiceError } from "../../util/errors.js";
import { MAX_DEGREES, type Point } from "../../util/geo.js";
import type { Log } from "../../util/log.js";
import { shellWord } from "../../util/shell.js";
import type { QuerySource } from "./address.js";
import { isAddressHeader } from "./address-headers.js";
import { type Axis, axisOf, classifyHeader, findPointColumns, type PointColumns, partnersOf } from "./point-headers.js";
import { type Angle, readAngle, readPair } from "./point-notation.js";

export { isPointHeader } from "./point-headers.js";

type PointOptions = Pick<Settings<"reverse">, "lat" | "lng" | "prefix" | "null" | "query">;

const AXIS_NAMES = { lat: "latitude", lng: "longitude" };
const MAX_SHOWN_CHARACTERS = 80;
/** This could be two whole numbers, or one number with a decimal comma. */
const LONE_COMMA = /^(?!0,0$)\D?\d+,\d+$/;

export function pointReader(columns: Columns, options: PointOptions, log: Log): QuerySource<Point> {
  const axes = chooseColumns(columns, options);
  refuseDataAsHeader(columns, axes);
  const { lat, lng } = axes;
  const named = options.query !== undefined || (options.lat !== undefined && options.lng !== undefined);
  if (!named && (options.lat === undefined || lat !== lng)) log.info(`Using ${flagsFor(axes)}`);
  const textOf = queryTextReader(options.null);
  return { reads: [lat, lng], read: lat === lng ? oneColumnReader(lat, named, textOf) : twoColumnReader(axes, textOf) };
}

/** Whether a cell is an angle or a pair of them. A whole number may well be a header. */
export function isCoordinate(cell: string): boolean {
  return /\d[.,°]/.test(cell) && (readAngle(cell) !== undefined || typeof readPair(cell, "lat") !== "string");
}

function twoColumnReader(axes: PointColumns, filledText: TextReader): QueryReader<Point> {
  const [latCell, lngCell] = [cellReader(axes.lat), cellReader(axes.lng)];
  return (row) => {
    const texts = { lat: filledText(latCell(row)), lng: filledText(lngCell(row)) };
    if (texts.lat === "" && texts.lng === "") return undefined;
    const [lat, lng] = [readAngle(texts.lat), readAngle(texts.lng)];
    const unread = lat ? "lng" : "lat";
    const problem = texts[unread] === "" ? "is missing" : "cannot be read as degrees";
    const point = lat && lng ? toPoint(lat, lng) : `the ${AXIS_NAMES[unread]} ${problem}`;
    return typeof point === "string" ? { invalid: `${quote(texts.lat)}, ${quote(texts.lng)}: ${point}` } : point;
  };
}

function oneColumnReader(name: string, named: boolean, filledText: TextReader): QueryReader<Point> {
  const cell = cellReader(name);
  const header = classifyHeader(name);
  const holdsPairs = named || header?.kind === "pair";
  return (row) => {
    const text = filledText(cell(row));
    if (/^POINT EMPTY$/i.test(text) || text.split(/[,;()]/).every((half) => filledText(half) === "")) return undefined;
    if (!holdsPairs && LONE_COMMA.test(text)) {
      return {
        invalid: `${quote(text)} may be one number; name the longitude's column with --lng, even if it is this one`,
      };
    }
    const pair = readPair(text, header?.first);
    if (typeof pair === "string") return { invalid: `${quote(text)} ${pair}` };
    const point = toPoint(...pair);
    return typeof point === "string" ? { invalid: `${quote(text)}: ${point}` } : point;
  };
}

function validate({ degrees, axis }: Angle, wanted: Axis): string | undefined {
  const [word, limit] = [AXIS_NAMES[wanted], MAX_DEGREES[wanted]];
  if (axis && axis !== wanted) return `the ${word} has the hemisphere of a ${AXIS_NAMES[axis]}`;
  return Math.abs(degrees) <= limit ? undefined : `the ${word} is not between -${limit} and ${limit}`;
}

/** Returns the point, or the reason why the angles are not one. */
function toPoint(lat: Angle, lng: Angle): Point | string {
  const cause = validate(lat, "lat") ?? validate(lng, "lng");
  if (!cause) return { lat: lat.degrees, lng: lng.degrees };
  const fitsSwapped = !validate(lng, "lat") && !validate(lat, "lng");
  return fitsSwapped ? `${cause}; latitude and longitude may be swapped, so check their order` : cause;
}

function quote(text: string): string {
  return `"${text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text}"`;
}

function flagsFor({ lat, lng }: PointColumns): string {
  return `--lat ${shellWord(lat)}${lat === lng ? "" : ` --lng ${shellWord(lng)}`}`;
}

function chooseColumns(columns: Columns, options: PointOptions): PointColumns {
  const lat = options.lat === undefined ? undefined : findColumn(columns, options.lat, "--lat");
  const lng = options.lng === undefined ? undefined : findColumn(columns, options.lng, "--lng");
  if (lat !== undefined && lng !== undefined) return { lat, lng };
  const given = lat ?? lng;
  if (given === undefined) {
    const guess = findPointColumns(columns, options.prefix);
    if (guess?.sure) return guess;
    throw unknownColumnsError(columns, guess ?? exampleColumns(columns));
  }
  const { sure, possible } = partnersOf(columns, given, lat === undefined ? "lat" : "lng");
  const partner = sure[0] ?? possible[0] ?? given;
  const axes = { lat: lat ?? partner, lng: lng ?? partner };
  if (sure.length === 1 || (lat !== undefined && possible.length === 0)) return axes;
  throw unknownColumnsError(columns, axes);
}

/** Picks columns for the example in the error message: by their headers, or else the last that could fit. */
function exampleColumns(columns: Columns): PointColumns {
  const names = columns.map(({ name }) => name);
  const unused = names.filter((name) => !axisOf(name) && !isAddressHeader(name) && !/^(id|name)$/i.test(name));
  const pick = (axis: Axis): string =>
    names.find((name) => axisOf(name) === axis) ?? unused.pop() ?? axis.toUpperCase();
  const lng = pick("lng");
  return { lat: pick("lat"), lng };
}

function unknownColumnsError(columns: Columns, likely: PointColumns): GeosluiceError {
  refuseDataAsHeader(columns, likely);
  return new GeosluiceError(
    `cannot tell which columns hold the coordinates. The columns are ${listColumns(columns)}. Name them, as in ` +
      `${flagsFor(likely)}; without a header line, add --no-header, and --delimiter if the columns are cut wrongly`,
  );
}

/** A first row that was taken for the header would never be looked up. Whole numbers may well be headers. */
function refuseDataAsHeader(columns: Columns, { lat, lng }: PointColumns): void {
  const headers = columns.filter(({ name }) => name === lat || name === lng).map(({ name, label }) => label ?? name);
  const isPoint = lat === lng ? typeof readPair(headers.join(), "lat") !== "string" : headers.every(readAngle);
  if (!isPoint || headers.every((header) => /^\d$/.test(header))) return;
  throw new GeosluiceError(
    `the first line holds coordinates (${headers.map(quote).join(", ")}), not the names of columns; add --no-header`,
  );
}

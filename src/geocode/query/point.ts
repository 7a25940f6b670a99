// How a row becomes a point: from named columns, or the columns that the headers suggest.
import { GeosluiceError } from "../../util/errors.js";
import type { Log } from "../../flow/outcome.js";
import type { QueryReader } from "../../task/append.js";
import { cellReader, filledText, findColumn, listColumns } from "../../table/columns.js";
import type { Shape } from "../../table/row.js";
import { type Queries, shellWord } from "./address.js";
import { isAddressHeader } from "./address-headers.js";
import type { Point } from "../place.js";
import { type Axis, axisOf, findPointColumns, meaningOf, type PointColumns, partnersOf } from "./point-headers.js";
import { type Angle, readAngle, readPair } from "./point-notation.js";

export { isPointHeader } from "./point-headers.js";

export interface PointOptions {
  lat?: string;
  lng?: string;
  prefix: string;
}

const AXES = {
  lat: { word: "latitude", limit: 90 },
  lng: { word: "longitude", limit: 180 },
} as const;
const SHOWN_CHARACTERS = 80;
/** Two whole numbers, or one with a decimal comma. */
const LONE_COMMA = /^(?!0,0$)\D?\d+,\d+$/;

export function pointReader(shape: Shape, options: PointOptions, log: Log): Queries<Point> {
  const columns = chooseColumns(shape, options);
  refuseDataAsHeader(shape, columns);
  const { lat, lng } = columns;
  const named = options.lat !== undefined && options.lng !== undefined;
  if (!named && (options.lat === undefined || lat !== lng)) log.info(`Using ${flagsFor(columns)}`);
  return { columns: [lat, lng], read: lat === lng ? oneColumnReader(lat, named) : twoColumnReader(columns) };
}

/** Whether a cell is an angle or a pair of them. A whole number may well be a header. */
export function isCoordinate(cell: string): boolean {
  return /\d[.,°]/.test(cell) && (readAngle(cell) !== undefined || typeof readPair(cell, "lat") !== "string");
}

function twoColumnReader(columns: PointColumns): QueryReader<Point> {
  const [latCell, lngCell] = [cellReader(columns.lat), cellReader(columns.lng)];
  return (row) => {
    const texts = { lat: filledText(latCell(row)), lng: filledText(lngCell(row)) };
    if (texts.lat === "" && texts.lng === "") return undefined;
    const [lat, lng] = [readAngle(texts.lat), readAngle(texts.lng)];
    const unread = lat ? "lng" : "lat";
    const trouble = texts[unread] === "" ? "is missing" : "cannot be read as degrees";
    const point = lat && lng ? checked(lat, lng) : `the ${AXES[unread].word} ${trouble}`;
    return typeof point === "string" ? { invalid: `${quote(texts.lat)}, ${quote(texts.lng)}: ${point}` } : point;
  };
}

function oneColumnReader(name: string, named: boolean): QueryReader<Point> {
  const cell = cellReader(name);
  const meaning = meaningOf(name);
  const surelyPairs = named || meaning?.kind === "pair";
  return (row) => {
    const text = filledText(cell(row));
    if (/^POINT EMPTY$/i.test(text) || text.split(/[,;()]/).every((half) => filledText(half) === "")) return undefined;
    if (!surelyPairs && LONE_COMMA.test(text)) {
      return {
        invalid: `${quote(text)} may be one number; name the longitude's column with --lng, even if it is this one`,
      };
    }
    const pair = readPair(text, meaning?.first);
    if (typeof pair === "string") return { invalid: `${quote(text)} ${pair}` };
    const point = checked(...pair);
    return typeof point === "string" ? { invalid: `${quote(text)}: ${point}` } : point;
  };
}

function objection({ degrees, axis }: Angle, wanted: Axis): string | undefined {
  const { word, limit } = AXES[wanted];
  if (axis && axis !== wanted) return `the ${word} has the hemisphere of a ${AXES[axis].word}`;
  return Math.abs(degrees) <= limit ? undefined : `the ${word} is not between -${limit} and ${limit}`;
}

/** The point, or why it is none. */
function checked(lat: Angle, lng: Angle): Point | string {
  const cause = objection(lat, "lat") ?? objection(lng, "lng");
  if (!cause) return { lat: lat.degrees, lng: lng.degrees };
  const fitsSwapped = !objection(lng, "lat") && !objection(lat, "lng");
  return fitsSwapped ? `${cause}; latitude and longitude may be swapped, so check their order` : cause;
}

function quote(text: string): string {
  return `"${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text}"`;
}

function flagsFor({ lat, lng }: PointColumns): string {
  return `--lat ${shellWord(lat)}${lat === lng ? "" : ` --lng ${shellWord(lng)}`}`;
}

function chooseColumns(shape: Shape, options: PointOptions): PointColumns {
  const lat = options.lat === undefined ? undefined : findColumn(shape, options.lat, "--lat");
  const lng = options.lng === undefined ? undefined : findColumn(shape, options.lng, "--lng");
  if (lat !== undefined && lng !== undefined) return { lat, lng };
  const given = lat ?? lng;
  if (given === undefined) {
    const guess = findPointColumns(shape, options.prefix);
    if (guess?.sure) return guess;
    throw unsure(shape, guess ?? example(shape));
  }
  const { sure, possible } = partnersOf(shape, given, lat === undefined ? "lat" : "lng");
  const partner = sure[0] ?? possible[0] ?? given;
  const columns = { lat: lat ?? partner, lng: lng ?? partner };
  if (sure.length === 1 || (lat !== undefined && possible.length === 0)) return columns;
  throw unsure(shape, columns);
}

/** For the message alone: an axis by its header, or else one of the last columns that could hold it. */
function example(shape: Shape): PointColumns {
  const names = shape.map(({ name }) => name);
  const open = names.filter((name) => !axisOf(name) && !isAddressHeader(name) && !/^(id|name)$/i.test(name));
  const pick = (axis: Axis): string => names.find((name) => axisOf(name) === axis) ?? open.pop() ?? axis.toUpperCase();
  const lng = pick("lng");
  return { lat: pick("lat"), lng };
}

function unsure(shape: Shape, likely: PointColumns): GeosluiceError {
  refuseDataAsHeader(shape, likely);
  return new GeosluiceError(
    `cannot tell which columns hold the coordinates. The columns are ${listColumns(shape)}. Name them, as in ` +
      `${flagsFor(likely)}; without a header line, add --no-header, and --delimiter if the columns are cut wrongly`,
  );
}

/** A first row that was taken for the header would never be looked up. Whole numbers may well be headers. */
function refuseDataAsHeader(shape: Shape, { lat, lng }: PointColumns): void {
  const headers = shape.filter(({ name }) => name === lat || name === lng).map(({ name, label }) => label ?? name);
  const isPoint = lat === lng ? typeof readPair(headers.join(), "lat") !== "string" : headers.every(readAngle);
  if (!isPoint || headers.every((header) => /^\d$/.test(header))) return;
  throw new GeosluiceError(
    `the first line holds coordinates (${headers.map(quote).join(", ")}), not the names of columns; add --no-header`,
  );
}

// Finds and reads a register's coordinates: two columns, or a geometry in GeoJSON, WKT or WKB.
import type { Settings } from "../../../../options/types.js";
import { cellReader, findColumn, listColumns } from "../../../../table/columns.js";
import { type Columns, type Row, textOf } from "../../../../table/row.js";
import { GeosluiceError } from "../../../../util/errors.js";
import { isOnEarth, type Point } from "../../../../util/geo.js";
import { findPointColumns, type PointColumns } from "../../../query/point-headers.js";
import { readAngle, readPair } from "../../../query/point-notation.js";
import { MissingColumnError } from "./fields.js";

export interface Coordinates {
  /** The columns, for messages. */
  source: string;
  /** NaN where a row has none. */
  read: (row: Row) => Point;
}

const NOWHERE: Point = { lat: Number.NaN, lng: Number.NaN };
const GEOMETRY_HEADER = /^(the_|wkb_)?geom(etry)?$|^wkt$/i;
const NUMBER = "-?\\d+(?:\\.\\d+)?(?:e[-+]?\\d+)?";
const GEOJSON_POSITION = new RegExp(`\\[\\s*(${NUMBER})\\s*,\\s*(${NUMBER})`, "gi");
const WKT_POSITION = new RegExp(`[(,]\\s*(${NUMBER})\\s+(${NUMBER})`, "gi");
const WKB = { pointBytes: 21, hasSrid: 0x20000000 };

/** An outline gives the mean of its corners. */
function meanOf(text: string, position: RegExp): Point {
  const corners = [...text.matchAll(position)];
  if (corners.length > 1 && corners[0]?.slice(1).join() === corners.at(-1)?.slice(1).join()) corners.pop();
  const mean = (axis: number): number =>
    corners.reduce((sum, corner) => sum + Number(corner[axis]), 0) / corners.length;
  return { lat: mean(2), lng: mean(1) };
}

function fromWkb(bytes: Buffer): Point {
  if (bytes.length < WKB.pointBytes) return NOWHERE;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = bytes[0] === 1;
  const type = view.getUint32(1, isLittleEndian);
  const at = type & WKB.hasSrid ? 9 : 5;
  if ((type & 0xffff) % 1000 !== 1 || bytes.length < at + 16) return NOWHERE;
  return { lat: view.getFloat64(at + 8, isLittleEndian), lng: view.getFloat64(at, isLittleEndian) };
}

function fromOneCell(text: string): Point {
  if (text.includes('"coordinates"'))
    return meanOf(text.slice(text.indexOf('"coordinates"')).replace(/"bbox".*/s, ""), GEOJSON_POSITION);
  if (/^(SRID=\d+;)?(MULTI)?(POINT|POLYGON)/i.test(text)) return meanOf(text, WKT_POSITION);
  if (/^0[01][\da-f]{40,}$/i.test(text)) return fromWkb(Buffer.from(text, "hex"));
  // The readers of typed formats give binary cells in base64.
  if (/^A[\w+/]{27,}=*$/.test(text)) return fromWkb(Buffer.from(text, "base64"));
  const pair = readPair(text);
  return typeof pair === "string" ? NOWHERE : { lat: pair[0].degrees, lng: pair[1].degrees };
}

function degreesOf(text: string): number {
  const plain = Number(text.replace(",", "."));
  return plain || (readAngle(text)?.degrees ?? Number.NaN);
}

function inColumns(names: PointColumns): Coordinates {
  const [lat, lng] = [cellReader(names.lat), cellReader(names.lng)];
  if (names.lat === names.lng) return { source: `"${names.lat}"`, read: (row) => fromOneCell(textOf(lat(row))) };
  return {
    source: `"${names.lat}" and "${names.lng}"`,
    read: (row) => ({ lat: degreesOf(textOf(lat(row))), lng: degreesOf(textOf(lng(row))) }),
  };
}

export function findCoordinates(
  file: string,
  columns: Columns,
  sample: Row[],
  { lat, lng }: Settings<"index">,
): Coordinates {
  if (lat !== undefined && lng !== undefined)
    return inColumns({
      lat: findColumn(columns, lat, `${file}: --lat`),
      lng: findColumn(columns, lng, `${file}: --lng`),
    });
  if (lat !== undefined || lng !== undefined) throw new GeosluiceError("--lat and --lng go together; give both");
  const geometry = columns.find(({ name }) => GEOMETRY_HEADER.test(name))?.name;
  const byHeader = findPointColumns(columns, "");
  const choices = [geometry && { lat: geometry, lng: geometry }, byHeader].flatMap((names) =>
    names ? inColumns(names) : [],
  );
  // A register may have both, and either may be projected.
  const gives = (test: (point: Point) => boolean): Coordinates | undefined =>
    choices.find(({ read }) => sample.some((row) => test(read(row))));
  const found =
    gives((point) => isOnEarth(point.lat, point.lng)) ?? gives((point) => !Number.isNaN(point.lat)) ?? choices[0];
  if (found) return found;
  throw new MissingColumnError(
    `${file}: no coordinates were found; name their columns with --lat and --lng. The columns are ${listColumns(columns)}`,
  );
}

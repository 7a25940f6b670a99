// Writes a JSON array, or GeoJSON, with one row a line.
import { GeosluiceError } from "../../util/errors.js";
import { matchColumn, readerIn } from "../../table/columns.js";
import { perShape, type Row, type Shape, textOf } from "../../table/row.js";
import type { Encoder, WriteOptions } from "../format.js";
import { objectText } from "./ndjson.js";

function array(head: string, itemText: (row: Row) => string, tail: string): Encoder {
  let count = 0;
  return {
    head,
    write: (rows) => rows.map((row) => `${count++ > 0 ? "," : ""}\n${itemText(row)}`).join(""),
    end: () => `${count > 0 ? "\n" : ""}${tail}\n`,
  };
}

export function writeJson(): Encoder {
  return array("[", objectText, "]");
}

const USUAL_NAMES = [
  ["geo_lng", "geo_lat"],
  ["lng", "lat"],
  ["lon", "lat"],
  ["longitude", "latitude"],
];

export function writeGeoJson(shape: Shape, { prefix = "" }: WriteOptions): Encoder {
  const findColumns = (columns: Shape): string[] | undefined =>
    [[`${prefix}lng`, `${prefix}lat`], ...USUAL_NAMES]
      .map((names) => names.flatMap((name) => matchColumn(columns, name) ?? []))
      .find((names) => names.length === 2);
  if (shape.length > 0 && !findColumns(shape)) {
    throw new GeosluiceError("GeoJSON needs the columns lat and lng in the output; add them with --fields or --keep");
  }
  const readersOf = perShape((columns) => findColumns(columns)?.map((name) => readerIn(columns, name)) ?? []);
  const geometry = (row: Row): string => {
    const [lng = Number.NaN, lat = Number.NaN] = readersOf(row.shape).map((read) =>
      Number(textOf(read(row)).trim().replace(",", ".") || Number.NaN),
    );
    const valid = Math.abs(lng) <= 180 && Math.abs(lat) <= 90;
    return valid ? `{"type":"Point","coordinates":[${textOf(lng)},${textOf(lat)}]}` : "null";
  };
  const feature = (row: Row): string =>
    `{"type":"Feature","geometry":${geometry(row)},"properties":${objectText(row)}}`;
  return array('{"type":"FeatureCollection","features":[', feature, "]}");
}

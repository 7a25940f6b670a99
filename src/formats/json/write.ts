// Writes a JSON array, or GeoJSON, with one row a line.

import { matchColumn, readerIn } from "../../table/columns.js";
import { type Columns, memoizeByColumns, type Row, textOf } from "../../table/row.js";
import { GeosluiceError } from "../../util/errors.js";
import { isOnEarth } from "../../util/geo.js";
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

export function writeGeoJson(columns: Columns, { prefix = "" }: WriteOptions): Encoder {
  const findColumns = (candidates: Columns): string[] | undefined =>
    [[`${prefix}lng`, `${prefix}lat`], ...USUAL_NAMES]
      .map((names) => names.flatMap((name) => matchColumn(candidates, name) ?? []))
      .find((names) => names.length === 2);
  if (columns.length > 0 && !findColumns(columns)) {
    throw new GeosluiceError("GeoJSON needs the columns lat and lng in the output; add them with --fields or --keep");
  }
  const readersOf = memoizeByColumns(
    (candidates) => findColumns(candidates)?.map((name) => readerIn(candidates, name)) ?? [],
  );
  const geometry = (row: Row): string => {
    const [lng = Number.NaN, lat = Number.NaN] = readersOf(row.columns).map((read) =>
      Number(textOf(read(row)).trim().replace(",", ".") || Number.NaN),
    );
    return isOnEarth(lat, lng) ? `{"type":"Point","coordinates":[${textOf(lng)},${textOf(lat)}]}` : "null";
  };
  const feature = (row: Row): string =>
    `{"type":"Feature","geometry":${geometry(row)},"properties":${objectText(row)}}`;
  return array('{"type":"FeatureCollection","features":[', feature, "]}");
}

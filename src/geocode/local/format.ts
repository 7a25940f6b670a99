// The format of an address index, which is an SQLite file. Users keep these files, so a change needs a new version.
import type { Point } from "../../util/geo.js";
import { keyOf } from "../gazetteer/normalize.js";

/** The letters "gslx". */
export const APPLICATION_ID = 0x67736c78;
export const FORMAT_VERSION = 1;

/**
 * - An area is one combination of country, state, town and postcode, any of which may be "". Its point is the mean of its
 *   houses. An area from a list of postcodes has a point and no streets.
 * - An area's streets have consecutive ids from `first_street`, and `street_keys` holds their keys, a line each.
 * - `names` leads from `townKey` or `postcodeKey` to areas. An area may have several towns' names, as a postal and a legal one.
 * - `tiles` leads from `tileOf` a point to the streets with a house there, or to the areas with no streets, as negative ids.
 * - `meta` holds `built_at` (ISO 8601), `houses` and `street_keys_version`. `sources.skipped` is a JSON object of counts by reason.
 */
export const SCHEMA = `
  CREATE TABLE store.meta (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE store.sources (
    file TEXT NOT NULL, layout TEXT NOT NULL, modified TEXT, credit TEXT, points INTEGER NOT NULL, skipped TEXT NOT NULL
  );
  CREATE TABLE store.areas (
    id INTEGER PRIMARY KEY, country TEXT NOT NULL, state TEXT NOT NULL, town TEXT NOT NULL, postcode TEXT NOT NULL,
    lat REAL NOT NULL, lng REAL NOT NULL, first_street INTEGER NOT NULL, street_keys TEXT NOT NULL
  );
  CREATE TABLE store.names (key TEXT NOT NULL, area INTEGER NOT NULL, PRIMARY KEY (key, area)) WITHOUT ROWID;
  CREATE TABLE store.streets (id INTEGER PRIMARY KEY, area INTEGER NOT NULL, name TEXT NOT NULL, houses BLOB NOT NULL);
  CREATE TABLE store.tiles (tile INTEGER NOT NULL, street INTEGER NOT NULL, PRIMARY KEY (tile, street)) WITHOUT ROWID`;

export const TILE_DEGREES = 0.01;
export const TILES_IN_A_ROW = 360 / TILE_DEGREES + 1;

export function tileOf({ lat, lng }: Point): number {
  return Math.floor((lat + 90) / TILE_DEGREES) * TILES_IN_A_ROW + Math.floor((lng + 180) / TILE_DEGREES);
}

export function townKey(name: string): string {
  return `t:${keyOf(name)}`;
}

/** A long US code is filed under its first five digits. */
export function postcodeKey(code: string): string {
  return `p:${code
    .replace(/^(\d{5})-\d{4}$/, "$1")
    .toLowerCase()
    .replace(/[^a-z\d]/g, "")}`;
}

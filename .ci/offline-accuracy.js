// Measures the offline gazetteer through the real command, on address files with known coordinates.
// FOLDER holds the files and an index.json that lists each one's file, rows, country, lat_column and lng_column.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { roughKm } from "../dist/geocode/gazetteer/distance.js";

const COMMAND = fileURLToPath(new URL("../bin/geosluice.js", import.meta.url));
const NEAR_KM = 25;
const MIN_NEAR_PERCENT = 85;
const MAX_FAR_PERCENT = 3;

function geocode(path, country) {
  const scope = /^[A-Z]{2}$/.test(country) ? ["--country", country] : [];
  const output = execFileSync(process.execPath, [COMMAND, "geocode", path, ...scope, "--to", "ndjson", "--quiet"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return output
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

function measure(folder, { file, rows, country, lat_column, lng_column }) {
  const results = geocode(join(folder, file), country);
  if (results.length !== rows) throw new Error(`${file}: ${rows} rows went in and ${results.length} came out.`);
  const errorsKm = results
    .filter((row) => (row.geo_lat ?? "") !== "")
    .map((row) => roughKm(Number(row.geo_lat), Number(row.geo_lng), Number(row[lat_column]), Number(row[lng_column])));
  const near = errorsKm.filter((km) => km <= NEAR_KM).length;
  return { file, rows, near, far: errorsKm.length - near };
}

const folder = process.argv[2];
if (!folder) {
  console.error("Usage: node .ci/offline-accuracy.js FOLDER");
  process.exit(2);
}

const files = JSON.parse(readFileSync(join(folder, "index.json"), "utf8")).map((entry) => measure(folder, entry));
const sum = (field) => files.reduce((total, counts) => total + counts[field], 0);
const all = { file: "all", rows: sum("rows"), near: sum("near"), far: sum("far") };
const percent = (count, rows) => Number(((100 * count) / rows).toFixed(1));

console.table(
  Object.fromEntries(
    [...files, all].map(({ file, rows, near, far }) => [
      file,
      {
        rows,
        [`% within ${NEAR_KM} km`]: percent(near, rows),
        "% farther": percent(far, rows),
        "% no match": percent(rows - near - far, rows),
      },
    ]),
  ),
);

if (100 * all.near < MIN_NEAR_PERCENT * all.rows || 100 * all.far > MAX_FAR_PERCENT * all.rows) {
  console.error(`Below the target: ${MIN_NEAR_PERCENT}% within ${NEAR_KM} km, at most ${MAX_FAR_PERCENT}% farther.`);
  process.exitCode = 1;
}

// GDAL reads the GeoJSON that geosluice writes, and geosluice reads GDAL's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { column, folder } from "../support/cli.js";

test("GeoJSON goes to GDAL and back", async () => {
  const place = folder({ "in.csv": 'id,address\n007,"Zürich, Switzerland"\n008,\n' });
  const gdal = (tool, ...args) => execFileSync(tool, args, { cwd: place.cwd, encoding: "utf8" });
  await place.run(["geocode", "in.csv", "-o", "out.geojson"]);
  const info = gdal("ogrinfo", "-al", "out.geojson");
  for (const line of [
    /Feature Count: 2/,
    /id \(String\) = 007/,
    /Zürich/,
    /geo_lat \(Real\)/,
    /POINT \(8\.5\d* 47\.3/,
  ]) {
    assert.match(info, line);
  }
  gdal("ogr2ogr", "-select", "id,address", "theirs.geojson", "out.geojson");
  const { rows } = await place.run(["geocode", "theirs.geojson", "--to", "ndjson"]);
  assert.deepEqual(column(rows, "geo_status"), ["ok", "skipped"]);
});

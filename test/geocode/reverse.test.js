import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { Gazetteer } from "../../dist/geocode/gazetteer/gazetteer.js";
import { nearestPlace } from "../../dist/geocode/gazetteer/index.js";
import { INDEX_FILE } from "../../dist/geocode/gazetteer/index-file.js";
import { isPointHeader, pointReader } from "../../dist/geocode/query/point.js";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { examples } from "../support/manual.js";
import { seededRandom } from "../support/random.js";
import { google } from "../support/server.js";
import { run } from "../support/warm.js";

/** The server repeats the point that it was sent, so `sent` holds each row's own query, or else its status. */
async function reverse(t, input, ...flags) {
  const server = await google(t);
  const result = await run(["reverse", "--provider", "google", "--base-url", server.url, ...flags], { input });
  const { rows } = result;
  return { ...result, sent: rows.map((row) => row.geo_formatted || row.geo_status), requests: server.requests.length };
}

const ndjson = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

function reader(names, options) {
  const columns = names.map((name) => ({ name }));
  const printed = [];
  const { read } = pointReader(columns, { prefix: "geo_", ...options }, { info: (line) => printed.push(line) });
  return { printed, read: (...values) => read({ columns, values }) };
}

test("a European export has two columns with decimal commas", async (t) => {
  const result = await reverse(t, "id;lat;lng\n1;48,25;11,5\n");
  assertEnds(result, 0, /Using --lat lat --lng lng/);
  assert.deepEqual(result.sent, ["48.25,11.5"]);
  assert.deepEqual([result.rows[0].lat, result.rows[0].lng], ["48,25", "11,5"]);
});

test("swapped coordinates are an error and are not sent; 0,0 is a point and a blank row is not", async (t) => {
  const result = await reverse(t, "id,lat,lng\n1,-121.5,38.2\n2,0,0\n3,,\n4,NULL,nan\n5,48.1,\n6,95,200\n");
  assertEnds(result, 1);
  assert.deepEqual(result.sent, ["error", "0,0", "skipped", "skipped", "error", "error"]);
  assert.equal(result.requests, 1);
  const errors = column(result.rows, "geo_error");
  assert.match(errors[0], /line 2: "-121.5", "38.2": the latitude is not between -90 and 90.*swapped.*order/);
  assert.match(errors[4], /line 6: .*the longitude is missing/);
  assert.match(errors[5], /not between -90 and 90$/);
});

test("each notation in two columns is read, or refused", async (t) => {
  const cases = [
    [48.25, -11.5, "48.25,-11.5"],
    [1e-7, "1.15E1", "0.0000001,11.5"],
    ["−33,5", " +.5 ", "-33.5,0.5"],
    ["-0", "-0.0", "0,0"],
    [90, -180, "90,-180"],
    [`48°15'36"N`, `11°30'00"W`, "48.26,-11.5"],
    ["48º 15′ 36,0″ S", "011° 30’ 0’’ e", "-48.26,11.5"],
    ["N 48° 15.6'", "W11.5°", "48.26,-11.5"],
    ["48 15 36 N", "11:30:00", "48.26,11.5"],
    [`48 deg 15' 36.00" N`, "11.5E", "48.26,11.5"],
    ["-0°30'", "0°30'W", "-0.5,-0.5"],
    ...["48°60'", `48°15'61"`, "48.5°15'", "-48 N", "-48 S", "N48S", "48 15", "48°15'36s", "48.123.456", "0x10"]
      .concat(["Infinity", "1e999", "0015.5", "4815.6N", "48.1,11.5", "48 km", "11 E", "90.0001", true, [48]])
      .map((lat) => [lat, 1, "error"]),
    [1, "11°30' O", "error"],
    [1, 180.5, "error"],
    [null, undefined, "skipped"],
  ];
  const { sent } = await reverse(t, ndjson(cases.map(([lat, lng]) => ({ lat, lng }))));
  assert.deepEqual(
    cases.map(([lat, lng], index) => [lat, lng, sent[index]]),
    cases,
  );
});

test("each notation in one column is read, or refused", async (t) => {
  const same = ["48.25,11.5", "48.25, 11.5", "48.25 11.5", "(48.25, 11.5)", "48,25; 11,5", "48,25 11,5", "48,25, 11,5"]
    .concat(["48,25,11,5", "48.25/11.5", `48°15'0"N 11°30'0"E`, "11°30′E, 48°15′N", "N48.25E11.5", "48.25N11.5E"])
    .concat(["N 48 15 E 11 30", "POINT (11.5 48.25)", "SRID=4326;Point Z(11.5 48.25 520)"])
    .concat([
      { type: "Point", coordinates: [11.5, 48.25] },
      { lon: 11.5, lat: "48.25" },
    ]);
  const refused = ["48.25", "48,25,11", "48° 15.5", "11.5,48.25,0", "11.5,48,0", "48.25,", "48N 11N", "121.5,38.2"]
    .concat(["SRID=3857;POINT(11 48)", "LINESTRING(1 2,3 4)", "4 Elm Row", "{broken", "1,".repeat(5000)])
    .concat([[11.5, 48.25], { lat: 48.25 }]);
  const cases = [
    ...same.map((cell) => [cell, "48.25,11.5"]),
    ...refused.map((cell) => [cell, "error"]),
    ...["", ",", "nan, nan", "POINT EMPTY", null].map((cell) => [cell, "skipped"]),
    ["0,0", "0,0"],
    ["48,11", "48,11"],
  ];
  const { sent } = await reverse(t, ndjson(cases.map(([coordinates], id) => ({ id, coordinates }))));
  assert.deepEqual(
    cases.map(([cell], index) => [cell, sent[index]]),
    cases,
  );
});

test("a header that names the order of a pair is believed", () => {
  const point = { lat: 48.25, lng: 11.5 };
  assert.deepEqual(reader(["id", "lon_lat"]).read(1, "11.5,48.25"), point);
  assert.deepEqual(reader(["id", "lngLat"]).read(1, "[11.5,48.25]"), point);
  assert.deepEqual(reader(["id", "latlng"]).read(1, "[48.25, 11.5]"), point);
});

test("--lat alone never cuts a number at its decimal comma", async (t) => {
  assert.deepEqual((await reverse(t, "lat;lon\n48,25;11,5\n", "--lat", "lat")).sent, ["48.25,11.5"]);
  const input = "a;b\n48,25;11,5\n48.25,11.5;\n";
  const alone = await reverse(t, input, "--lat", "a");
  assert.deepEqual(alone.sent, ["error", "48.25,11.5"]);
  assert.match(alone.rows[0].geo_error, /may be one number.*--lng/);
  assert.deepEqual((await reverse(t, input, "--lat", "a", "--lng", "1")).sent, ["48,25", "48.25,11.5"]);
});

test("columns are found by their headers, and the choice is printed", () => {
  for (const [headers, flags, options] of [
    ["id,Longitude,Latitude", "--lat Latitude --lng Longitude"],
    ["long_name,lat,long", "--lat lat --lng long"],
    ["X,Y,location", "--lat Y --lng X"],
    ["x,y,lat,lon", "--lat lat --lng lon"],
    ["location_x,location_y", "--lat location_y --lng location_x"],
    ["Breitengrad,Längengrad", "--lat Breitengrad --lng Längengrad"],
    ["latitud,longitud", "--lat latitud --lng longitud"],
    ["decimalLatitude,decimalLongitude", "--lat decimalLatitude --lng decimalLongitude"],
    ["Lat (WGS84),Lon (WGS84)", "--lat 'Lat (WGS84)' --lng 'Lon (WGS84)'"],
    ["shop_latitude,shop_longitude,location", "--lat shop_latitude --lng shop_longitude"],
    ["address,geo_lat,geo_lng", "--lat geo_lat --lng geo_lng"],
    ["geo_lat,geo_lng,stop_lat,stop_lon", "--lat stop_lat --lng stop_lon"],
    ["coordinates,geo_lat,geo_lng", "--lat coordinates"],
    ["id,location", "--lat location"],
    ["id,Lat/Long", "--lat Lat/Long"],
    ["whatever", "--lat whatever"],
    ["from_lat,from_lng,to_lat,to_lng", "--lat to_lat --lng to_lng", { lat: "to_lat" }],
    ["lat,lng", "--lat lat --lng lng", { lng: "lng" }],
  ]) {
    assert.deepEqual(reader(headers.split(","), options).printed, [`Using ${flags}`]);
  }
  for (const headers of ["id,name", "lat,long_name", "size_x,size_y", "lat,lon,lng", "location,geo_lat,geo_lng"]) {
    assert.throws(() => reader(headers.split(",")), /cannot tell which columns/, headers);
  }
  assert.throws(() => reader(["id", "a", "b"]), /--lat a --lng b;/);
  assert.throws(() => reader(["id", "lat"]), /--lat lat --lng LNG;/);
  assert.deepEqual(["Latitude", "shop_lon", "Long list", "flat"].map(isPointHeader), [true, true, false, false]);
});

test("two points in a row stop the run with flags to paste", async (t) => {
  const result = await reverse(t, "from_lat,from_lng,to_lat,to_lng\n1,2,3,4\n");
  assertEnds(result, 2, /"to_lng"/, /--lat from_lat --lng from_lng/);
  assert.equal(result.requests, 0);
});

test("a first line of coordinates is never lost as a header", async (t) => {
  const input = "48.25,11.5\n33.5,-18.5\n";
  assertEnds(await reverse(t, input), 2, /first line holds coordinates.*--no-header/);
  assertEnds(await reverse(t, input, "--lat", "1", "--lng", "2"), 2, /--no-header/);
  assert.deepEqual((await reverse(t, input, "--no-header")).sent, ["48.25,11.5", "33.5,-18.5"]);
  assert.deepEqual((await reverse(t, `position\n${input}`)).sent, ["48.25,11.5", "33.5,-18.5"]);
});

test("degrees, minutes and seconds survive a round trip, in two columns or one", () => {
  const angle = (limit, letters) =>
    fc.record({ hundredths: fc.nat(limit * 360_000), letter: fc.constantFrom(...letters) });
  const style = fc.record({
    marks: fc.constantFrom(["°", "'", '"'], ["° ", "′ ", "″ "], ["º", "’", "”"], [" ", " ", " "], [":", ":", ""]),
    decimal: fc.constantFrom(".", ","),
    leading: fc.boolean(),
    gap: fc.constantFrom(" ", ", ", ";"),
  });
  const write = ({ hundredths, letter }, { marks, decimal, leading }) => {
    const seconds = ((hundredths % 6000) / 100).toFixed(2).replace(".", decimal);
    const parts = [Math.floor(hundredths / 360_000), Math.floor(hundredths / 6000) % 60, seconds];
    const body = parts.map((part, index) => part + marks[index]).join("");
    return leading ? letter + body : body + letter;
  };
  const degrees = ({ hundredths, letter }) => (hundredths / 360_000) * ("SW".includes(letter) ? -1 : 1);
  const [two, one] = [reader(["lat", "lng"]), reader(["coordinates"])];
  const roundTrip = (lat, lng, chosen) => {
    const texts = [write(lat, chosen), write(lng, chosen)];
    const pairs = [texts, texts.toReversed()].map((pair) => one.read(pair.join(chosen.gap)));
    for (const point of [two.read(...texts), ...pairs]) {
      const error = Math.abs(point.lat - degrees(lat)) + Math.abs(point.lng - degrees(lng));
      assert.ok(error < 1e-7, `${texts.join(chosen.gap)} gave ${JSON.stringify(point)}`);
    }
  };
  fc.assert(fc.property(angle(90, "NS"), angle(180, "EW"), style, roundTrip), { seed: 5, numRuns: 2000 });
});

test("offline gives the nearest town, a district's city, and no match far out at sea", async () => {
  const cases = [
    ["47.14,9.52", "Vaduz"],
    ["40.7564,-73.9864", "New York City"],
    ["52.5163,13.3777", "Berlin"],
    ["-16.8,-179.99", "Savusavu"],
    ["78.3,15", "Longyearbyen"],
    ["-77.9,166", "McMurdo Station"],
    ...["0,0", "30,-40", "90,0"].map((point) => [point, "no_match"]),
  ];
  const input = `lat,lng\n${cases.map(([point]) => point).join("\n")}\n`;
  const result = await run(["reverse", "--fields", "+city,partial"], { input });
  assertEnds(result, 0);
  const { rows } = result;
  assert.deepEqual(
    rows.map((row) => [`${row.lat},${row.lng}`, row.geo_city || row.geo_status]),
    cases,
  );
  assert.deepEqual([rows[0].geo_precision, rows[0].geo_partial, rows[3].geo_partial], ["locality", "", "true"]);
});

test("the spatial index agrees with a search of every town", () => {
  const gazetteer = new Gazetteer(readFileSync(INDEX_FILE));
  const { first, end } = gazetteer.range("town");
  const towns = Array.from({ length: end - first }, (_, i) => ({ id: first + i, ...gazetteer.point(first + i) }));
  const vector = ({ lat, lng }) => {
    const [phi, lambda] = [(lat * Math.PI) / 180, (lng * Math.PI) / 180];
    return [Math.cos(phi) * Math.cos(lambda), Math.cos(phi) * Math.sin(lambda), Math.sin(phi)];
  };
  const vectors = Float64Array.from(towns.flatMap(vector));
  const search = (point) => {
    const [x, y, z] = vector(point);
    let [best, cosine] = [0, -1];
    for (let i = 0; i < vectors.length; i += 3) {
      const product = x * vectors[i] + y * vectors[i + 1] + z * vectors[i + 2];
      if (product > cosine) [best, cosine] = [i / 3, product];
    }
    return 6371 * Math.acos(Math.min(1, cosine)) <= 100 ? towns[best] : undefined;
  };
  const random = seededRandom("nearest");
  const seen = { none: 0, town: 0, acrossAntimeridian: 0 };
  for (const among of [
    towns,
    towns.filter(({ lng }) => Math.abs(lng) > 179),
    towns.filter(({ lat }) => Math.abs(lat) > 72),
  ]) {
    for (let count = 0; count < 150; count++) {
      const { lat, lng } = among[Math.floor(random() * among.length)];
      const point = { lat: lat + 2 * random() - 1, lng: ((lng + 4 * random() - 2 + 540) % 360) - 180 };
      const [expected, found] = [search(point), nearestPlace(point)];
      const isItsCity = expected && gazetteer.mayBeDistrict(expected.id) && found?.lat !== expected.lat;
      if (isItsCity)
        assert.ok(search(found) && gazetteer.km(search(found).id, expected.id) < 31, JSON.stringify(point));
      else assert.deepEqual([point, found?.lat, found?.lng], [point, expected?.lat, expected?.lng]);
      seen[!expected ? "none" : Math.abs(expected.lng - point.lng) > 180 ? "acrossAntimeridian" : "town"]++;
    }
  }
  assert.ok(Math.min(...Object.values(seen)) > 0, JSON.stringify(seen));
});

test("the manual's example runs as printed", async () => {
  assert.equal(await examples("docs/reverse.md", { "stops.csv": "lat,lng\n44.26,-72.58\n" }).runAll(), 2);
});

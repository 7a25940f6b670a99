import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { ABC, column, csvRows, jsonRows } from "../support/cli.js";
import { google, match, NO_MATCH, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";
import { collection } from "./contracts/common.js";

test("--select starts at the match, keeps long numbers, and costs nothing on cached answers", async (t) => {
  const withId = (address) => ({
    body: JSON.stringify(match(address, { id: 0 }).body).replace('"id":0', '"id":12345678901234567891'),
  });
  const server = await google(t, (address) => (address.startsWith("2") ? NO_MATCH : withId(address)));
  const place = folder({ "in.csv": ABC });
  const args = [...server.args, "in.csv", "--cache", "c"];
  await place.run(args);
  const result = await place.run([...args, "--select", "kind=types[0]", "--select", "long=id"]);
  assertEnds(result, 0);
  assert.deepEqual(column(result.rows, "kind"), ["street_address", "", "street_address"]);
  assert.equal(result.rows[0].long, "12345678901234567891");
  assert.equal(server.requests.length, 3);
});

test("a mistake in --select is refused before anything is paid, or leaves the answers for the next run", async (t) => {
  const server = await google(t);
  const place = folder({ "in.csv": ABC });
  const select = (pair) => place.run([...server.args, "in.csv", "-o", "out.csv", "--select", pair]);
  assertEnds(await select("kind=types[0"), 2, /not valid JMESPath/);
  assertEnds(await select("address=place_id"), 2, /made from the column "address"/);
  assertEnds(await select("geo_lat=place_id"), 2, /also an added field/);
  assert.equal(server.requests.length, 0);
  assertEnds(
    await select("kind=results[0].types[0]"),
    0,
    /kind is null in every row.*match of google has "address_components"/,
  );
  assertEnds(await select("kind=abs(types)"), 1);
  assert.match(csvRows(place.read("out.csv"))[0].geo_error, /--select kind: /);
  assertEnds(await select("kind=types[0]"), 0);
  assert.deepEqual([server.requests.length, existsSync(place.path("out.csv.resume"))], [3, false]);
});

test("in a chain, each provider fills a column by its own expression", async (t) => {
  const first = await google(t, (address) => (address.startsWith("2") ? NO_MATCH : undefined));
  const second = await serve(t, () => ({ body: collection({ type: "street", osm_id: 7 }) }));
  const hosts = ["--base-url", `google=${first.url}`, "--base-url", `photon=${second.url}`];
  const selects = ["google:ref=place_id", "photon:ref=properties.osm_id", "photon:kind=properties.type"];
  const args = ["geocode", "--provider", "google,photon", ...hosts, "--to", "ndjson"];
  const { stdout } = await run([...args, ...selects.flatMap((pair) => ["--select", pair])], { input: ABC });
  assert.deepEqual(
    jsonRows(stdout).map(({ ref, kind }) => [ref, kind]),
    [
      ["place-1", null],
      [7, "street"],
      ["place-3", null],
    ],
  );
});

const EXPRESSIONS = {
  arcgis: ["attributes.Addr_type", "PointAddress"],
  azure: ["properties.type", "Address"],
  ban: ["[properties.postcode, properties.score, geometry.coordinates[1]]", ["05001", 0.8, 48.25]],
  census: ["[tigerLine.tigerLineId, coordinates.y, addressComponents.zip]", ["p1", 48.25, "05001"]],
  geocodio: ["accuracy_type", "rooftop"],
  mapbox: ["properties.mapbox_id", "p1"],
  mapquest: ["geocodeQualityCode", "P1AAB"],
  "postcodes-io": ["quality", 1],
  smarty: ["analysis.dpv_match_code", "Y"],
};

for (const [name, [expression, expected]] of Object.entries(EXPRESSIONS)) {
  test(`${name}: one expression fits single calls, batches, and their stored answers`, async (t) => {
    const { batch, match } = (await import(`./contracts/${name}.js`)).default;
    const server = await serve(t, async (request) => {
      if (request.method === "GET") return { body: match() };
      const items = batch.queries(await (batch.body ?? (() => JSON.parse(request.body)))(request));
      return {
        body: batch.reply(
          items.map((item) => ({ ...item, kind: "match" })),
          "forward",
        ),
      };
    });
    const place = folder({ "in.csv": ABC });
    const places = [];
    for (const [size, cache] of [
      [1, "single"],
      [3, "batch"],
      [3, "single"],
      [1, "batch"],
    ]) {
      const args = [
        "geocode",
        "in.csv",
        "--provider",
        name,
        "--base-url",
        server.url,
        "--to",
        "ndjson",
        "--cache",
        cache,
      ];
      const { stdout } = await place.run([
        ...args,
        "--batch-size",
        size,
        "--select",
        `value=${expression}`,
        "--fields",
        "lat,precision,formatted",
      ]);
      places.push(jsonRows(stdout));
    }
    assert.deepEqual(column(places[0], "value"), [expected, expected, expected]);
    for (const rows of places) assert.deepEqual(rows, places[0]);
    assert.deepEqual(column(server.requests, "method"), ["GET", "GET", "GET", "POST"]);
  });
}

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { fileNamer } from "../../dist/io/partitions.js";
import { assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, jsonRows } from "../support/cli.js";
import { google, match, NO_MATCH, QUOTA_SPENT, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const secondMisses = (address) => (address.startsWith("2") ? NO_MATCH : undefined);
const files = (place, name) =>
  readdirSync(place.path(name))
    .filter((file) => file !== ".geosluice")
    .sort();

test("JSON and GeoJSON hold every row, and are valid when empty or stopped early", async (t) => {
  const { args } = await google(t, secondMisses);
  const written = async (format, input, ...flags) =>
    JSON.parse((await run([...args, "--to", format, ...flags], { input })).stdout);
  assert.deepEqual(column(await written("json", ABC), "geo_lat"), [0.01, null, 0.03]);
  const { features } = await written("geojson", ABC);
  assert.deepEqual(column(features, "geometry").slice(0, 2), [{ type: "Point", coordinates: [-72.5, 0.01] }, null]);
  assert.equal(features[1].properties.id, "2");
  assert.deepEqual(await written("json", ""), []);
  assert.equal((await written("geojson", ABC, "--max-lookups", 2)).features.length, 2);
  assertEnds(await run([...args, "--to", "geojson", "--fields", "status"], { input: ABC }), 2, /needs the columns lat/);
});

test("nested JSON is reached by path, found by its keys, or taken whole", async (t) => {
  const { args } = await google(t);
  const input = '{"id":1,"at":{"street":"1 Alder Way","city":"Oakby","pin":[7]}}\n{"id":2,"at":null}\n';
  const queries = async (...flags) =>
    column((await run([...args, "--fields", "query", ...flags], { input })).rows, "geo_query");
  assert.deepEqual(await queries("--address", "at.street"), ["1 Alder Way", null]);
  assert.deepEqual(await queries("--address", "{at.city} {at.pin.0}"), ["Oakby 7", null]);
  assert.deepEqual(await queries(), ["1 Alder Way, Oakby", null]);
  assert.deepEqual(await queries("--address", "at"), ["1 Alder Way, Oakby, 7", null]);
  const kept = await run([...args, "--keep", "at.city", "--fields", "status", "--to", "csv"], { input });
  assert.equal(kept.stdout, "at.city,geo_status\nOakby,ok\n,skipped\n");
  assertEnds(await run([...args, "--address", "at.stret"], { input }), 2, /at\.street/);
});

test("--excel keeps the input's delimiter and decimal mark, and guards every text cell", async (t) => {
  const { args } = await google(t, (address) => match(address, { formatted_address: "=1+1" }));
  const excel = async (input) => (await run([...args, "--excel", "--fields", "lng,formatted"], { input })).stdout;
  assert.equal(
    await excel("@id;address;size\n=A1;1 Alder Way;-1,5\n"),
    "\uFEFF'@id;address;size;geo_lng;geo_formatted\n'=A1;1 Alder Way;-1,5;-72,5;'=1+1\n",
  );
  assert.match(await excel("address;size\n1 Alder Way;1.5\n"), /;1\.5;-72\.5;/);
  assertEnds(await run([...args, "--excel", "--to", "json"], { input: ABC }), 2, /--excel is for CSV/);
});

test("--rejects and the output appear together, and a resumed run fills both", async (t) => {
  const server = await google(t, secondMisses);
  const place = folder({ "in.csv": ABC });
  const command = [...server.args, "in.csv", "-o", "out.csv", "--rejects", "bad.ndjson", "--max-lookups", 2];
  assertEnds(await place.run(command), 75);
  assert.ok(!existsSync(place.path("out.csv")) && !existsSync(place.path("bad.ndjson")));
  assertEnds(await place.run(command), 0);
  assert.deepEqual(column(csvRows(place.read("out.csv")), "id"), ["1", "3"]);
  assert.deepEqual(column(jsonRows(place.read("bad.ndjson")), "geo_status"), ["no_match"]);
  assert.equal(server.requests.length, 3);
  assertEnds(await place.run([...server.args, "in.csv", "--rejects", "in.csv"]), 2, /both name/);
  assertEnds(
    await place.run([...server.args, "in.csv", "-o", "in.csv", "--rejects", "r.csv"]),
    2,
    /--rejects would drop/,
  );
});

test("a failed map chunk's rows go to --rejects as they came, and the run goes on", async () => {
  const code =
    "export default ({ values: [row] }) => { if (row.id === '2') throw Error('no'); return [{ n: row.id }]; }";
  const place = folder({ "fn.mjs": code });
  const flags = ["--fn", "fn.mjs", "--batch-size", 1, "--retries", 0, "--rejects", "bad.csv"];
  const result = await place.run(["map", ...flags], { input: ABC });
  assertEnds(result, 1);
  assert.deepEqual([result.stdout, place.read("bad.csv")], ["n\n1\n3\n", "id,address\n2,2 Birch Way\n"]);
});

test("--partition-by makes a folder that appears whole, and replaces only its own", async (t) => {
  let spent = false;
  const server = await google(t, (address) => (spent && address.startsWith("4") ? QUOTA_SPENT : secondMisses(address)));
  const place = folder({ "in.csv": "zone,address\nFR,1 A St\n../x,2 B St\nFR,3 C St\n,4 D St\n" });
  const by = (name) => place.run([...server.args, "in.csv", "-o", "out", "--partition-by", name, "--concurrency", 1]);
  assertEnds(await by("zone"), 0);
  assert.match(files(place, "out").join(" "), /^FR.csv _x~\w+.csv ~blank.csv$/);
  assert.deepEqual(column(csvRows(place.read("out/FR.csv")), "address"), ["1 A St", "3 C St"]);
  spent = true;
  assertEnds(await by("geo_status"), 75);
  assert.equal(files(place, "out").length, 3);
  spent = false;
  assertEnds(await by("geo_status"), 0);
  assert.deepEqual(files(place, "out"), ["no_match.csv", "ok.csv"]);
  assert.deepEqual([readdirSync(place.cwd), server.requests.length], [["in.csv", "out"], 9]);
  place.write("out/notes.txt", "mine");
  assertEnds(await by("zone"), 2, /notes.txt.*did not write/);
  mkdirSync(place.path("empty"));
  assertEnds(await place.run(["geocode", "in.csv", "-o", "empty/", "--partition-by", "zone", "--to", "json"]), 0);
  assert.equal(JSON.parse(place.read("empty/FR.json")).length, 2);
});

test("more than 4,096 partitions are refused by name", async () => {
  const place = folder({ "in.csv": addresses(4097) });
  assertEnds(await place.run(["geocode", "in.csv", "-o", "out", "--partition-by", "id"]), 2, /line 4098.*4,096/);
  assert.ok(!existsSync(place.path("out")));
});

test("any values get names that are safe and distinct", () => {
  const awkward = fc.constantFrom(
    "",
    ".",
    "..",
    "a",
    "A",
    "é",
    "e\u0301",
    "ß",
    "SS",
    "nul",
    "~blank",
    "a/b",
    "a_b",
    "x".repeat(300),
  );
  const values = fc.uniqueArray(fc.oneof(awkward, fc.string({ unit: "binary" })));
  const property = fc.property(values, (all) => {
    const names = all.map(fileNamer());
    assert.equal(new Set(names.map((name) => name.normalize("NFD").toLowerCase())).size, all.length);
    for (const name of names)
      assert.ok(/^(?!-|nul$)[\p{L}\p{N}\p{M}_~-]+$/u.test(name) && Buffer.byteLength(name) < 200, name);
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

test("--overrides answers rows without asking, also from a corrected rejects file", async (t) => {
  const server = await google(t);
  const fixes = "id;geo_status;geo_lat;geo_lng;city\n2;no_match;48,25;11,5;Oakby\n3;no_match;;;\n";
  const place = folder({
    "fixes.csv": fixes,
    "far.csv": "id,lat,lng\n1,91,0\n",
    "two.csv": "id,lat,lng\n1,1,1\n1,2,2\n",
  });
  const withFile = (file) =>
    place.run([...server.args, "--overrides", file, "--on", "id", "--fields", "+city"], { input: ABC });
  const [, row] = (await withFile("fixes.csv")).rows;
  assert.deepEqual([row.geo_status, row.geo_lat, row.geo_city, row.geo_provider], ["ok", "48.25", "Oakby", "override"]);
  assertEnds(await withFile("far.csv"), 2, /far.csv, line 2: lat and lng/);
  assertEnds(await withFile("two.csv"), 2, /two.csv, line 3: line 2 gives another/);
  assert.deepEqual(server.asked().sort(), ["1 Alder Way", "3 Cedar Way"]);
});

test("--overrides fills enrich's selected columns", async (t) => {
  const server = await serve(t, () => ({ body: { n: 1 } }));
  const place = folder({ "fixes.csv": "id,n\n2,9\n" });
  const flags = ["--url", `${server.url}/{id}`, "--select", "n=n", "--overrides", "fixes.csv", "--on", "id"];
  assert.deepEqual(column((await place.run(["enrich", ...flags], { input: ABC })).rows, "n"), ["1", "9", "1"]);
  assert.equal(server.requests.length, 2);
});

test("several inputs in several formats run as one, and resume", async (t) => {
  const server = await google(t);
  const place = folder({
    "a.csv": "id,address\n1,1 A St\n",
    "b.tsv": "address\tid\tnote\n2 B St\t2\tx\n",
    "c.json": '[{"id":3,"address":"3 C St"}]',
  });
  const command = [
    ...server.args,
    "a.csv",
    "b.tsv",
    "c.json",
    "-o",
    "out.csv",
    "--fields",
    "status",
    "--max-lookups",
    2,
  ];
  assertEnds(await place.run(command), 75);
  assertEnds(await place.run(command), 0);
  assert.equal(place.read("out.csv"), "id,address,note,geo_status\n1,1 A St,,ok\n2,2 B St,x,ok\n3,3 C St,,ok\n");
  assert.equal(server.requests.length, 3);
});

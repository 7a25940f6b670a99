import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column } from "../support/cli.js";
import { examples } from "../support/manual.js";
import { google, NO_MATCH } from "../support/server.js";
import { folder, run } from "../support/warm.js";

async function shards(place, args, count, flags = () => [], name = (number) => `${number}.csv`) {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const each = (number) => place.run([...args, "--shard", `${number}/${count}`, "-o", name(number), ...flags(number)]);
  for (const result of await Promise.all(numbers.map(each))) assertEnds(result, 0);
  return numbers.map(name);
}

test("the manual's example prints what it says", async () => {
  assert.equal(await examples("docs/shards.md").runAll(), 3);
});

test("shards pay once between them, and merge into the whole in any order", async (t) => {
  const server = await google(t);
  const place = folder({ "in.csv": addresses(900, 300) });
  const files = await shards(place, [...server.args, "in.csv", "--bundle-size", 50], 3, (number) => [
    "--summary",
    `${number}.json`,
  ]);
  assert.equal(server.requests.length, 300);
  const { rows } = await place.run(["merge", ...files.toReversed()]);
  assertAnswered(rows, 900);
  assert.deepEqual(Object.keys(rows[0]).slice(-1), ["geo_time_ms"]);
  const total = JSON.parse((await place.run(["merge", "--summaries", "1.json", "2.json", "3.json"])).stdout);
  assert.deepEqual([total.rows, total.ok, total.lookups, total.cache_hits], [900, 900, 300, 600]);
  assert.ok([1, 2, 3].some((number) => JSON.parse(place.read(`${number}.json`)).elapsed_ms === total.elapsed_ms));
});

test("a missing, repeated, foreign or damaged shard is noticed, and no output appears", async () => {
  const place = folder({ "in.csv": addresses(40), "other.csv": addresses(40).replaceAll("Larch", "Maple") });
  await shards(place, ["geocode", "in.csv"], 2);
  await place.run(["geocode", "other.csv", "--shard", "2/2", "-o", "foreign.csv"]);
  place.write("bare.csv", place.read("foreign.csv"));
  place.write("third.csv", place.read("2.csv").replaceAll(",2/2", ",2/3"));
  place.write("holed.csv", place.read("2.csv").replace(/\n.*/, ""));
  place.write("renamed.csv", place.read("2.csv").replace("id", "key"));
  const cases = [
    [[], /missing: 2\/2/],
    [["2.csv", "1.csv"], /1\/2 is repeated/],
    [["third.csv"], /third.csv.*another job/],
    [["renamed.csv"], /renamed.csv.*another job/],
    [["foreign.csv"], /another input/],
    [["bare.csv"], /another input/],
    [["holed.csv"], /row \d+ is missing/],
    [["in.csv"], /in.csv, line 2.*--shard/],
  ];
  for (const [others, message] of cases)
    assertEnds(await place.run(["merge", "1.csv", ...others, "-o", "out.csv"]), 2, message);
  assert.ok(!existsSync(place.path("out.csv")));
});

test("empty shards and rejects merge too", async (t) => {
  const { args } = await google(t, (address) => (address.startsWith("2") ? NO_MATCH : undefined));
  const place = folder({ "in.csv": ABC });
  const rejects = (number) => `bad-${number}.ndjson`;
  const files = await shards(
    place,
    [...args, "in.csv"],
    4,
    (number) => ["--rejects", rejects(number)],
    (number) => `${number}.ndjson`,
  );
  const { rows } = await place.run(["merge", ...files, ...[1, 2, 3, 4].map(rejects), "--to", "ndjson"]);
  assert.deepEqual(column(rows, "geo_status"), ["ok", "no_match", "ok"]);
});

for (const format of ["geojson", "xlsx", "parquet"]) {
  test(`${format} shards merge into what one run gives`, async () => {
    const place = folder({ "in.csv": "id,address\n01,Lyon France\n02,\n03,Graz Austria\n" });
    const files = await shards(place, ["geocode", "in.csv"], 2, undefined, (number) => `${number}.${format}`);
    const to = ["--to", format === "geojson" ? format : "csv"];
    assert.equal(
      (await place.run(["merge", ...files, ...to])).stdout,
      (await place.run(["geocode", "in.csv", ...to])).stdout,
    );
  });
}

test("map's shards know their partition, and merge into what one run gives", async () => {
  const code = `export default ({ values, partitionIndex, partitionCount }) =>
    values.flatMap(({ id }) => Array(id % 3).fill({ id, part: partitionIndex + "/" + partitionCount }))`;
  const place = folder({ "in.csv": addresses(7), "fn.mjs": code });
  const files = await shards(place, ["map", "in.csv", "--fn", "fn.mjs", "--batch-size", 2], 2);
  const { stdout } = await place.run(["merge", ...files]);
  assert.equal(stdout, "id,part\n1,0/2\n2,0/2\n2,0/2\n4,1/2\n5,0/2\n5,0/2\n7,1/2\n");
});

test("an adapter can learn a job's columns without a key or a hook, and where its output stands", async () => {
  const input = '{"id":null,"at":{"street":null,"city":null}}\n';
  const { stdout } = await run(["geocode", "--provider", "google", "--fields", "lat", "--describe"], { input });
  const columns = [{ name: "id" }, { name: "at" }, { name: "geo_lat", type: "number" }];
  assert.deepEqual(JSON.parse(stdout), { uses: ["at"], open: false, columns });
  const place = folder({
    "fn.mjs":
      "export const setup = () => console.log('set up'); export default ({ partitionIndex }) => [{ partitionIndex }]",
  });
  assert.equal((await place.run(["map", "--fn", "fn.mjs", "--describe"], { input })).stderr, "");
  const flags = ["--marks", "--partition", "3/4", "--bundle-size", 2, "--to", "ndjson"];
  const result = await place.run(["map", "--fn", "fn.mjs", ...flags], { input: ABC });
  assertEnds(result, 0, /2 rows/);
  assert.deepEqual(result.rows, [{ partitionIndex: 2 }, { $done: 2 }, { partitionIndex: 2 }, { $done: 3 }]);
});

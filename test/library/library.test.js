import assert from "node:assert/strict";
import { test } from "node:test";
import { enrich, GeosluiceError, geocode, map } from "../../dist/index.js";
import { column, folder } from "../support/cli.js";
import { examples } from "../support/manual.js";
import { google, QUOTA_SPENT, serve } from "../support/server.js";

async function all(rows) {
  const found = [];
  for await (const row of rows) found.push(row);
  return found;
}

async function* endless() {
  for (let id = 1; ; id++) yield { id, address: `${id} Larch Row` };
}

test("the manual's example prints what it says", async () => {
  assert.equal(await examples("docs/library.md").runAll(), 1);
});

test("geocode keeps a program's own values, and uses the cache", async (t) => {
  const server = await google(t);
  const row = { id: 2n ** 70n, address: "7 Larch Row", seen: new Date(0), tags: new Set(["a"]) };
  const options = { provider: "google", baseUrl: server.url, fields: ["lat", "cached"], cache: folder().path("cache") };
  const [first] = await all(geocode([row], options));
  assert.deepEqual(first, { ...row, geo_lat: 0.07, geo_cached: false });
  assert.equal(first.seen, row.seen);
  assert.deepEqual(column(await all(geocode([row], options)), "geo_cached"), [true]);
});

test("enrich takes its headers and selections as objects", async (t) => {
  const server = await serve(t, ({ path, headers }) => ({ body: { path, team: headers["x-team"] } }));
  const options = { url: `${server.url}/{id}`, header: { "X-Team": "{id}" }, select: { at: "path", team: "team" } };
  const [row] = await all(enrich([{ id: "a b" }], options));
  assert.deepEqual([row.at, row.team, row.http_code], ["/a%20b", "a b", 200]);
});

test("a signal, or leaving the loop, ends an endless run and tears down", async () => {
  let teardowns = 0;
  const module = { default: ({ values }) => values, teardown: () => teardowns++ };
  for await (const { id } of map(endless(), module)) if (id === 5) break;
  const controller = new AbortController();
  const consume = async () => {
    for await (const _ of map(endless(), module, { signal: controller.signal })) controller.abort(new Error("enough"));
  };
  await assert.rejects(consume, /enough/);
  assert.equal(teardowns, 2);
});

test("what stops a run is thrown with its exit code", async (t) => {
  const server = await google(t, () => QUOTA_SPENT);
  const stopsWith = (exitCode, pattern) => (error) =>
    error instanceof GeosluiceError && error.exitCode === exitCode && pattern.test(error.message);
  await assert.rejects(all(geocode(endless(), { provider: "google", baseUrl: server.url })), stopsWith(75, /daily/));
  await assert.rejects(all(geocode([], { concurency: 1 })), stopsWith(2, /concurrency/));
  await assert.rejects(all(geocode([], { output: "x.csv" })), stopsWith(2, /command line/));
  await assert.rejects(all(geocode(["Lyon"])), stopsWith(2, /row 1 is not an object/));
});

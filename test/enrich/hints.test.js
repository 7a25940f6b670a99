import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { api, ids } from "./api.js";

test("a --select that is null in every row is warned of, with the reply's members", async (t) => {
  const { enrich } = await api(t, ({ path }) => ({ body: { value: 1, rare: path === "/3" ? false : null } }));
  const result = await enrich("/{id}", ["--select", "v=v", "--select", "r=rare"], ids(3));
  assertEnds(result, 0, /warning: --select v is null in every row.* has "value", "rare"/i);
  assert.doesNotMatch(result.stderr, /--select r|404/);
});

test("nothing but 404s is warned of, and some 404s are not", async (t) => {
  const { enrich } = await api(t, ({ path }) => (path === "/3" ? undefined : { status: 404 }));
  const all = await enrich("/{id}", ["--select", "p=path"], ids(2));
  assertEnds(all, 0, /Every answer from \S+ is a 404, in 2 rows; check the path/);
  assert.doesNotMatch(all.stderr, /--select/);
  for (const [flags, count] of [
    [[], 3],
    [[], 0],
    [["--dry-run"], 2],
  ]) {
    assert.doesNotMatch((await enrich("/{id}", ["--select", "p=path", ...flags], ids(count))).stderr, /warning/i);
  }
});

test("NA is sent as it is beside other values, and is blank without them", async (t) => {
  const { enrich, requests } = await api(t);
  const { rows } = await enrich("/?a={a}&b={b}", ["--concurrency", 1], "a,b\n1,NA\nNA,\nNA,NA\n2,NULL\n");
  assert.deepEqual(column(rows, "http_status"), ["ok", "skipped", "skipped", "ok"]);
  await enrich("/?c={country}", [], "country\nNA\n");
  assert.deepEqual(column(requests, "target"), ["/?a=1&b=NA", "/?a=2&b=", "/?c=NA"]);
});

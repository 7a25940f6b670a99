import assert from "node:assert/strict";
import { test } from "node:test";
import { enrich as enrichRows } from "../../dist/index.js";
import { assertEnds } from "../support/assertions.js";
import { column, csvRows } from "../support/cli.js";
import { api, ids, pick } from "./api.js";

const WHEN = ["--error-when", "error"];
const failing = (error, status) => ({ status, body: { error } });

test("--error-when makes an error of a reply, with its value as the reason", async (t) => {
  const cases = [
    [failing("no such\nfirm"), "error", "200", "no such firm"],
    [{ body: '{"error":{"id":9007199254740993}}' }, "error", "200", '{"id":9007199254740993}'],
    [failing(true), "error", "200", 'HTTP 200: {"error":true}'],
    [failing("x".repeat(999)), "error", "200", "x".repeat(300)],
    [failing("bad id", 400), "error", "400", "bad id"],
    [failing("no such route", 404), "error", "404", "no such route"],
    [failing("broken", 500), "error", "500", 'HTTP 500: {"error":"broken"}'],
    [failing("unknown"), "no_match", "200", ""],
    [{ status: 404 }, "no_match", "404", ""],
    ...[null, false, "", [], {}].map((nothing) => [failing(nothing), "ok", "200", ""]),
  ];
  const { enrich, requests } = await api(t, ({ path }) => cases[path.slice(1) - 1][0]);
  const flags = [...WHEN, "--no-match-when", "error=='unknown'", "--retries", 0];
  const result = await enrich("/{id}", flags, ids(cases.length));
  assertEnds(result, 1);
  assert.deepEqual(
    pick(result.rows, "http_status", "http_code", "http_error"),
    cases.map((one) => one.slice(1)),
  );
  assert.equal(requests.length, cases.length);
  assertEnds(await enrich("/{id}", ["--error-when", "a["], ids(1)), 2, /--error-when: .* not valid JMESPath/);
});

test("a function that does not fit a reply hides no error, and a wrong type is warned of", async (t) => {
  const { enrich } = await api(t, () => ({ body: { error: "down", code: 500 } }));
  const missing = await enrich("/{id}", ["--error-when", "contains(message, 'fail') || error"], ids(2));
  assert.deepEqual(column(missing.rows, "http_error"), ["down", "down"]);
  assert.doesNotMatch(missing.stderr, /does not fit/);
  const mistyped = await enrich("/{id}", ["--error-when", "starts_with(code, '5')"], ids(2));
  assert.equal(mistyped.stderr.match(/warning: --error-when does not fit a reply.*starts_with/g).length, 1);
});

test("throttling and a refused key stay what they are", async (t) => {
  const { enrich } = await api(t, ({ number }) =>
    number > 2 ? failing("who?", 401) : [failing("slow", 429)][number - 1],
  );
  assertEnds(await enrich("/{id}", WHEN, ids(1)), 0);
  assertEnds(await enrich("/{id}", WHEN, ids(1)), 3);
});

test("an error is asked once in a run, and is no answer in the cache or the journal", async (t) => {
  for (const store of [
    ["--cache", "c.db"],
    ["-o", "out.csv"],
  ]) {
    const { enrich, requests, place } = await api(t, ({ number }) => (number === 1 ? failing("later") : undefined));
    const flags = [...store, "--concurrency", 1];
    assertEnds(await enrich("/{id}", [...flags, ...WHEN, "--max-lookups", 2], "id\n1\n1\n2\n3\n"), 75);
    const { stdout } = await enrich("/{id}", [...flags, "--select", "p=path"], ids(3));
    assert.deepEqual(column(csvRows(stdout || place.read("out.csv")), "p"), ["/1", "/2", "/3"]);
    assert.deepEqual(column(requests, "path"), ["/1", "/2", "/1", "/3"]);
  }
});

test("an error that a run without the flag has cached is asked again, and a good answer replaces it", async (t) => {
  const { enrich, requests } = await api(t, ({ path, number }) =>
    path === "/1" && number <= 3 ? failing("later") : undefined,
  );
  const ask = (...flags) => enrich("/{id}", ["--cache", "c.db", "--select", "p=path", ...flags], ids(2));
  await ask();
  assertEnds(await ask(...WHEN, "--dry-run"), 0, /cache hits: +1\nlook-ups: +1\n/);
  assert.deepEqual(column((await ask(...WHEN)).rows, "http_status"), ["error", "ok"]);
  for (const flags of [WHEN, WHEN, []]) assert.deepEqual(column((await ask(...flags)).rows, "p"), ["/1", "/2"]);
  assert.equal(requests.length, 4);
});

test("--config and the library take the condition", async (t) => {
  const { url, enrich, place } = await api(t, () => failing("no"));
  place.write("c.json", '{"error-when":"error"}');
  assert.equal((await enrich("/{id}", ["--config", "c.json"], ids(1))).rows[0].http_error, "no");
  const errors = [];
  for await (const row of enrichRows([{ id: 1 }], { url: `${url}/{id}`, errorWhen: "error" }))
    errors.push(row.http_error);
  assert.deepEqual(errors, ["no"]);
});

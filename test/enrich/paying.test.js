import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column, csvRows } from "../support/cli.js";
import { steadyClock } from "../support/clock.js";
import { deadUrl } from "../support/server.js";
import { run } from "../support/warm.js";
import { api, ids, pick, reset } from "./api.js";

const POST = ["--body", "id={id}"];
const CACHE = ["--cache", "c.db"];

test("only requests that are equal byte for byte go once", async (t) => {
  const { enrich, requests } = await api(t);
  const input = "u,h,b\na,a,a\nA,a,a\na,A,a\na,a,A\na,a,a\n";
  const flags = ["--header", "X-H: {h}", "--body", "b={b}"];
  const { rows } = await enrich("/{u}", flags, input);
  assert.deepEqual(column(rows, "http_cached"), ["false", "false", "false", "false", "true"]);
  assert.equal(requests.length, 4);
  await enrich("/{u}", [...flags, "--no-dedupe"], input);
  assert.equal(requests.length, 9);
});

test("the cache serves other expressions, but no other token or method", async (t) => {
  const { enrich, requests } = await api(t);
  const ask = (T, ...flags) =>
    enrich("/{id}", [...CACHE, "--header", "Authorization: Bearer {env:T}", ...flags], ids(2), { T });
  await ask("first-token");
  const { rows } = await ask("first-token", "--select", "p=path", "--no-match-when", "path=='/2'");
  assert.deepEqual(pick(rows, "p", "http_status", "http_cached").map(String), ["/1,ok,true", ",no_match,true"]);
  assert.equal(requests.length, 2);
  await ask("other-token");
  assert.equal(requests.length, 4);
  await ask("first-token", "--method", "DELETE");
  assert.equal(requests.length, 6);
});

test("a cached reply that --throttled-when now calls a refusal is asked for again", async (t) => {
  const { enrich } = await api(t, ({ number }) => ({ body: { wait: number === 1, number } }));
  await enrich("/{id}", CACHE, ids(1));
  const { rows } = await enrich("/{id}", [...CACHE, "--throttled-when", "wait", "--select", "n=number"], ids(1));
  assert.equal(rows[0].n, "2");
});

test("--dry-run sends nothing, --max-lookups stops, and the next run pays for the rest", async (t) => {
  const { enrich, requests, place } = await api(t);
  const flags = [...POST, "--select", "b=body", "-o", "out.csv"];
  const dry = await enrich("/", [...flags, "--dry-run"], ids(10));
  assertEnds(dry, 0);
  assert.match(dry.stdout + dry.stderr, /POST http:\S+ id=1/);
  assert.equal(requests.length, 0);
  assertEnds(await enrich("/", [...flags, "--max-lookups", 4], ids(10)), 75);
  assert.equal(requests.length, 4);
  assertEnds(await enrich("/", flags, ids(10)), 0);
  assert.equal(requests.length, 10);
  assert.deepEqual(
    column(csvRows(place.read("out.csv")), "b"),
    csvRows(ids(10)).map(({ id }) => `id=${id}`),
  );
  assert.ok(!existsSync(place.path("out.csv.resume")));
});

test("--update asks only for the rows that are not ok", async (t) => {
  const { enrich, requests } = await api(t, ({ path, number }) =>
    path === "/2" && number <= 3 ? { status: 400 } : undefined,
  );
  const flags = ["--select", "p=path"];
  const first = await enrich("/{id}", flags, ids(3));
  assertEnds(await enrich("/{id}", flags, first.stdout), 2, /--update/);
  const { rows } = await enrich("/{id}", [...flags, "--update"], first.stdout);
  assert.deepEqual(pick(rows, "p", "http_status").map(String), ["/1,ok", "/2,ok", "/3,ok"]);
  assert.deepEqual(column(requests.slice(3), "path"), ["/2"]);
});

for (const [name, fault] of Object.entries({
  "a 503": { status: 503 },
  "a reset": reset,
  "a time-out": () => {},
  "a redirect to a result that is throttled": { status: 303, headers: { location: "/result" } },
})) {
  test(`a POST is not sent twice after ${name}, even in an outage or for an equal row`, async (t) => {
    const { env, skip } = steadyClock();
    const decide = ({ method, body, number }) => {
      // The first skip ends the slow start.
      if (name === "a time-out" && (number === 4 || number === 9)) skip(number === 4 ? 700 : 1000);
      return method === "GET" ? { status: 429 } : body.length === 4 ? fault : undefined;
    };
    const { enrich, requests } = await api(t, decide);
    const flags = [...POST, "--timeout", "1s", "--concurrency", 9, "--bundle-size", 2];
    const result = await enrich("/", flags, `${ids(20)}1\n`, env);
    assertEnds(result, 1);
    assert.deepEqual(column(result.rows, "http_status"), [...Array(9).fill("error"), ...Array(11).fill("ok"), "error"]);
    assert.match(result.rows[0].http_error, /not sent again without --retries/);
    assert.equal(requests.filter(({ method }) => method === "POST").length, 20);
  });
}

test("a fault is retried for a GET, and for a POST with --retries", async (t) => {
  const { enrich } = await api(t, ({ number }) => (number % 2 === 1 ? reset : undefined));
  for (const flags of [[], [...POST, "--retries", 1]]) {
    assert.deepEqual(pick((await enrich("/{id}", flags, ids(1))).rows, "http_status", "http_attempts"), [["ok", "2"]]);
  }
});

test("the next run sends the failed POST alone, and takes a bare OK for an answer", async (t) => {
  const { enrich, requests } = await api(t, ({ number }) => (number === 2 ? { status: 500 } : { body: "OK" }));
  assertEnds(await enrich("/", [...POST, "-o", "out.csv"], ids(3)), 1);
  assertEnds(await enrich("/", [...POST, "-o", "out.csv"], ids(3)), 0);
  assert.deepEqual(column(requests.slice(3), "body"), [requests[1].body]);
});

test("POSTs to a service that is away stop the run", async (t) => {
  const { enrich, requests } = await api(t, () => ({ status: 502 }));
  assertEnds(await enrich("/", POST, ids(500)), 75, /50 requests in a row/);
  assert.ok(requests.length < 100, `${requests.length} requests`);
  const nobody = await run(["enrich", "--url", await deadUrl(), ...POST, "--give-up-after", "300ms"], {
    input: ids(3),
  });
  assertEnds(nobody, 75, /ECONNREFUSED/);
  assert.doesNotMatch(nobody.stdout, /,error,/);
});

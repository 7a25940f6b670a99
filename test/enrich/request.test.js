import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { api, ids, ndjson, pick } from "./api.js";

const AWKWARD = [
  "a/b",
  "../x",
  "a?b#c",
  "a&b=c",
  "100%",
  "%2e%2e",
  "a+b c",
  '"},\\',
  "x\r\ny",
  "{v}",
  "{env:HOME}",
  "$&",
];
const RANDOM = fc
  .sample(fc.string({ unit: "binary", maxLength: 12 }), { seed: 1, numRuns: 60 })
  .map((text) => `v${text}v`);
const TEXTS = [...new Set([...AWKWARD, ...RANDOM])];
const INPUT = ndjson(TEXTS.map((v) => ({ v })));
const IN_TURN = ["--concurrency", 1];

test("any text arrives whole in a path, a query and a JSON body", async (t) => {
  const { enrich, requests } = await api(t);
  assertEnds(await enrich("/a/{v}/z?q={v}&n=1", ["--body", '{"in":"<{v}>","bare":{v}}', ...IN_TURN], INPUT), 0);
  assert.deepEqual(
    requests.map(({ path, query, body }) => [path.split("/").map(decodeURIComponent), query, JSON.parse(body)]),
    TEXTS.map((v) => [["", "a", v, "z"], { q: v, n: "1" }, { in: `<${v}>`, bare: v }]),
  );
  assert.deepEqual([requests[0].method, requests[0].headers["content-type"]], ["POST", "application/json"]);
});

test("any text arrives whole in a form", async (t) => {
  const { enrich, requests } = await api(t);
  assertEnds(await enrich("/", ["--body", "q={v}&n=1", "--method", "put", ...IN_TURN], INPUT), 0);
  assert.deepEqual(
    requests.map(({ body }) => Object.fromEntries(new URLSearchParams(body))),
    TEXTS.map((q) => ({ q, n: "1" })),
  );
  assert.deepEqual(
    [requests[0].method, requests[0].headers["content-type"]],
    ["PUT", "application/x-www-form-urlencoded"],
  );
});

test("bare JSON keeps a value's type and digits", async (t) => {
  const { enrich, requests } = await api(t);
  const flags = ["--body", "[{v},{id}]", ...IN_TURN];
  await enrich("/", flags, "id,v\n1,9007199254740993\n2,007\n3,true\n4,\n");
  await enrich("/", flags, '{"id":5,"v":"12"}\n{"id":6,"v":{"a":[1.10]}}\n');
  const bodies = ["[9007199254740993,1]", '["007",2]', "[true,3]", "[null,4]", '["12",5]', '[{"a":[1.10]},6]'];
  assert.deepEqual(column(requests, "body"), bodies);
});

test("a value that would change the path or add a header is an error row, and a blank row is skipped", async (t) => {
  const { enrich, requests } = await api(t);
  const values = [
    [".", "x"],
    ["..", "x"],
    ["", "x"],
    ["a", "x\r\nX-More: 1"],
    [" ", "NULL"],
    ["a", "x: y"],
  ];
  const result = await enrich("/a/{p}/z", ["--header", "X-Note: {h}"], ndjson(values.map(([p, h]) => ({ p, h }))));
  assertEnds(result, 1);
  assert.deepEqual(column(result.rows, "http_status"), ["error", "error", "error", "error", "skipped", "ok"]);
  assert.match(result.rows[1].http_error, /line 2: \{p\} is "\.\."/);
  assert.match(result.rows[3].http_error, /line 4: \{h\} holds a line break/);
  assert.deepEqual(
    requests.map(({ target, headers }) => [target, headers["x-note"]]),
    [["/a/a/z", "x: y"]],
  );
});

test("--header and --no-header are different flags, and --config takes the request's options", async (t) => {
  const { enrich, requests, place } = await api(t);
  assertEnds(await enrich("/{1}", ["--no-header", "--format", "csv", "--header", "X-B: {2}"], "a,b\n"), 0);
  place.write("c.json", JSON.stringify({ header: { "X-B": "c" }, select: { p: "path" }, "no-match-when": "query.n" }));
  const { rows } = await enrich("/{id}?n={n}", ["--config", "c.json", ...IN_TURN], "id,n\n1,\n2,y\n");
  assert.deepEqual(pick(rows, "p", "http_status"), [
    ["/1", "ok"],
    ["", "no_match"],
  ]);
  assert.deepEqual(
    requests.map(({ headers }) => headers["x-b"]),
    ["b", "c", "c"],
  );
});

for (const [path, flags, message] of [
  ["{id}/a", [], /\{id\} cannot stand in the scheme, host or port/],
  ["/{id}", ["--header", "Host: {id}"], /\{id\} cannot stand in host/],
  ["/{idd}", [], /--url.*idd/],
  ["/{id}", ["--header", "X-Key: {env:NOT_SET}"], /NOT_SET is not set/],
  ["/{id}", ["--header", "no colon"], /'Name: value'/],
  ["/{id}", ["--body", '{"q":"{id}"'], /--body is not valid JSON/],
  ["/{id}", ["--select", "a=b["], /--select a.*not valid JMESPath/],
  ["/{id}", ["--select", "a=lenght(b)"], /no function "lenght".*length/],
  ["/{id}", ["--select", "id=b"], /made from the column "id"/],
  ["/{id}", ["--no-match-when", "a =="], /--no-match-when/],
]) {
  test(`refuses ${path} ${flags.join(" ")} before any request`, async (t) => {
    const { enrich, requests } = await api(t);
    const result = await enrich(path, flags, ids(1));
    assertEnds(result, 2, message);
    assert.deepEqual([requests.length, result.stdout], [0, ""]);
  });
}

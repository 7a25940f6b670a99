import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { sleep, until } from "../support/cli.js";
import { api, ids, pick } from "./api.js";

test("selected columns are unprefixed and first, and each row has its status and code", async (t) => {
  const replies = [
    { body: { a: "=1+1" } },
    { status: 404 },
    { status: 422, body: { why: "odd" } },
    { status: 500 },
    { status: 403 },
    { body: { none: true } },
    { status: 204 },
  ];
  const { enrich } = await api(t, ({ query }) => replies[query.id - 1]);
  const result = await enrich("/?id={id}", ["--select", "a=a", "--no-match-when", "none", "--retries", 0], ids(7));
  assertEnds(result, 1);
  assert.match(
    result.stdout,
    /^id,a,http_status,http_code,http_error,http_cached,http_attempts,http_wait_ms,http_time_ms\n/,
  );
  assert.deepEqual(pick(result.rows, "a", "http_status", "http_code").map(String), [
    "'=1+1,ok,200",
    ",no_match,404",
    ",error,422",
    ",error,500",
    ",error,403",
    ",no_match,200",
    ",ok,204",
  ]);
  assert.match(result.rows[2].http_error, /HTTP 422.*odd/);
});

test("large integers keep their digits, also when compared or nested", async (t) => {
  const body = '{"all":[{"n":9007199254740993},{"n":9007199254740992}],"low":-123456789012345678901234567890}';
  const { enrich } = await api(t, () => ({ body }));
  const selects = ["a=all[0].n", "b=all[?n==`9007199254740992`].n", "c=to_string(low)", "d=max(all[].n)"];
  const flags = [...selects.flatMap((select) => ["--select", select]), "--fields", "raw", "--to", "ndjson"];
  assert.equal(
    (await enrich("/{id}", flags, ids(1))).stdout,
    `{"id":"1","a":9007199254740993,"b":[9007199254740992],"c":"-123456789012345678901234567890","d":9007199254740993,"http_raw":${body}}\n`,
  );
});

test("an expression that does not fit a reply fails that row alone", async (t) => {
  const { enrich } = await api(t, ({ path }) => ({ body: { a: path === "/1" ? null : [5] } }));
  const { rows } = await enrich("/{id}", ["--select", "n=length(a)"], ids(2));
  assert.deepEqual(pick(rows, "n", "http_status").map(String), [",error", "1,ok"]);
  assert.match(rows[0].http_error, /--select n: /);
});

for (const [status, code] of [
  [401, 3],
  [403, 3],
  [402, 75],
]) {
  test(`${status} for every request stops the run with ${code}`, async (t) => {
    const { enrich, requests } = await api(t, () => ({ status }));
    assertEnds(await enrich("/{id}", [], ids(500)), code, new RegExp(`HTTP ${status}`));
    assert.ok(requests.length < 100, `${requests.length} requests`);
  });
}

for (const [name, reply] of Object.entries({
  "a 429 with Retry-After": { status: 429, headers: { "retry-after": "1" } },
  "an answer whose X-RateLimit headers leave nothing": {
    headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1" },
  },
  "an answer whose RateLimit field leaves nothing": { headers: { ratelimit: '"day";r=70;t=900, "burst";r=0;t=1' } },
})) {
  test(`after ${name}, nothing new is sent until that time has passed`, async (t) => {
    // The first requests' other replies are held back, so that each later request left after the signal.
    const { enrich, requests } = await api(t, ({ number }) =>
      number === 4 ? reply : number < 4 ? until(() => requests.length >= 4).then(() => sleep(400)) : undefined,
    );
    assertEnds(await enrich("/{id}", ["--concurrency", 4], ids(8)), 0);
    assert.equal(requests.length, reply.status ? 9 : 8);
    const gap = requests[4].at - requests[3].at;
    assert.ok(gap >= 1000 && gap < 30_000, `${gap} ms`);
  });
}

test("throttling in a body uses no retry, and the same words as data are no signal", async (t) => {
  const first = [{ status: "OVER_QUERY_LIMIT" }, { wait: true }];
  const { enrich } = await api(t, ({ number }) => ({ body: first[number - 1] ?? { a: "OVER_QUERY_LIMIT" } }));
  const { rows } = await enrich("/", ["--body", "id={id}", "--select", "a=a", "--throttled-when", "wait"], ids(1));
  assert.deepEqual(pick(rows, "a", "http_status", "http_attempts"), [["OVER_QUERY_LIMIT", "ok", "3"]]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { retryAfterMs } from "../../dist/http/rate-headers.js";
import { assertAnswered } from "../support/assertions.js";
import { ABC, column, folder, run } from "../support/cli.js";
import { google, match, refusal } from "../support/server.js";

const KEY = "s3cret+key/with=signs&more";

test("names itself, asks for gzip and reads it", async (t) => {
  const server = await google(t, (address) => ({
    headers: { "content-encoding": "gzip" },
    body: gzipSync(JSON.stringify(match(address).body)),
  }));
  assertAnswered((await run(server.args, { input: ABC })).rows, 3);
  assert.match(server.requests[0].headers["user-agent"], /^geosluice\/\d/);
  assert.match(server.requests[0].headers["accept-encoding"], /gzip/);
});

test("a reply over 64 MiB is that row's error, compressed or not", async (t) => {
  const huge = Buffer.alloc(65 << 20, " ");
  const replies = { 1: { headers: { "content-encoding": "gzip" }, body: gzipSync(huge) }, 2: { body: huge } };
  const server = await google(t, (address) => replies[address[0]]);
  const { rows } = await run(server.args, { input: ABC });
  assert.deepEqual(
    column(rows, "geo_error").map((error) => /64 MiB/.test(error)),
    [true, true, false],
  );
  assert.equal(server.requests.length, 3);
});

test("the key comes from a flag, a file or a variable, in that order", async (t) => {
  const server = await google(t);
  const place = folder({ "key.txt": "\uFEFFfrom-file\r\n" });
  const both = { GEOSLUICE_GOOGLE_KEY: "from-ours", GOOGLE_MAPS_API_KEY: "from-theirs" };
  const ways = [
    [["--key", KEY], both],
    [["--key-file", "key.txt"], both],
    [[], both],
    [[], { GOOGLE_MAPS_API_KEY: "from-theirs" }],
  ];
  for (const [flags, env] of ways) await place.run([...server.args, "--limit", 1, ...flags], { input: ABC, env });
  assert.deepEqual(
    server.requests.map(({ query }) => query.key),
    [KEY, "from-file", "from-ours", "from-theirs"],
  );
});

test("a key that the server echoes is printed nowhere", async (t) => {
  const server = await google(t, (address, { target }) => {
    const echo = `${target} ${KEY}`;
    return [match(echo), { status: 500, body: echo }, { ...refusal("INVALID_REQUEST", echo), status: 400 }][
      address[0] - 1
    ];
  });
  const result = await run([...server.args, "--key", KEY, "--retries", 0, "--fields", "+raw", "--log-level", "debug"], {
    input: ABC,
  });
  assert.deepEqual(column(result.rows, "geo_status"), ["ok", "error", "error"]);
  assert.doesNotMatch(result.stdout + result.stderr, /s3cret/);
  for (const slip of [`--kye=${KEY}`, `--param=${KEY.split("=")[0]}`])
    assert.doesNotMatch((await run(["geocode", slip])).stderr, /s3cret/);
});

test("a short key does not spoil the answers that happen to contain it", async (t) => {
  const server = await google(t);
  assertAnswered((await run([...server.args, "--key", "1"], { input: ABC })).rows, 3);
});

test("Retry-After is read strictly", () => {
  const now = Date.parse("2030-01-01T00:00:00Z");
  const cases = [
    ["2", 2000],
    ["1.5", 1500],
    ["Tue, 01 Jan 2030 00:00:07 GMT", 7000],
    ["Mon, 01 Jan 2001 00:00:00 GMT"],
    [""],
    ["-3"],
    ["soon"],
    ["1e3"],
  ];
  for (const [value, ms] of cases) assert.equal(retryAfterMs({ headers: { "retry-after": value } }, now), ms, value);
});

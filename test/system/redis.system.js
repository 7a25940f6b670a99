// `--cache redis://…` and `--shared-rate`, with real processes and a real redis-server on loopback.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder, run, sleep, start, until } from "../support/cli.js";
import { meteredServer } from "../support/metered.js";
import { admitter } from "../support/meters.js";
import { freePort, PASSWORD, redis } from "../support/redis.js";
import { google, NO_MATCH, serve, THROTTLED } from "../support/server.js";

const KEY = "a-key-that-is-secret";
/** A busy server notes arrivals late, and in clumps. A ceiling that is not shared is passed twofold. */
const LENIENCE = 1.25;

const together = (count, args, rows) =>
  Promise.all(Array.from({ length: count }, () => run(args, { input: addresses(rows) })));

function assertAllAnswered(results, rows) {
  for (const result of results) {
    assertEnds(result, 0);
    assertAnswered(result.rows, rows);
  }
}

function mostWithin(requests, ms, costOf = () => 1) {
  const from = (first) => requests.filter(({ at }) => at >= first.at && at < first.at + ms);
  return Math.max(...requests.map((first) => from(first).reduce((sum, request) => sum + costOf(request), 0)));
}

const spanOf = (requests) => requests.at(-1).at - requests[0].at;

describe("the cache", { concurrency: 2 }, () => {
  test("keeps matches and no-matches, and neither errors nor keys", async (t) => {
    const store = await redis(t);
    const server = await google(t, (address) => ({ 1: NO_MATCH, 2: { status: 500 } })[Number.parseInt(address, 10)]);
    const args = [...server.args, "--key", KEY, "--retries", 0, "--cache", store.url, "--shared-rate", store.url];
    assertEnds(await run(args, { input: addresses(300) }), 1);
    server.requests.length = 0;
    const again = await run(args, { input: addresses(300) });
    assert.deepEqual(server.asked(), ["2 Larch Row"]);
    assert.deepEqual(column(again.rows, "geo_status").slice(0, 3), ["no_match", "error", "ok"]);
    assert.deepEqual(column(again.rows, "geo_formatted").slice(2), column(again.rows, "address").slice(2));
    assertEnds(await run([...args, "--dry-run"], { input: addresses(310) }), 0, /look-ups: +11\n/);
    const keys = await store.ask("KEYS", "*");
    for (const key of keys) assert.match(key, /^geosluice:1:(answer:[\w-]{22}|pace:[\w-]{22}:\w+)$/);
    assert.doesNotMatch(await store.ask("INFO", "keyspace"), new RegExp(`expires=(?!${keys.length},)`));
    await store.ask("CONFIG", "SET", "rdbcompression", "no");
    await store.ask("SAVE");
    const [, dir] = await store.ask("CONFIG", "GET", "dir");
    const dump = readFileSync(`${dir}/dump.rdb`);
    assert.ok(dump.includes("300 Larch Row") && !dump.includes(KEY));
  });

  test("goes by the reader's --cache-ttl, and its commands touch only our keys", async (t) => {
    const [store, server] = [await redis(t), await google(t)];
    const paid = async (ttl) => {
      assertEnds(await run([...server.args, "--cache", store.url, "--cache-ttl", ttl], { input: ABC }), 0);
      return server.requests.splice(0).length;
    };
    const cache = async (...args) => (await run(["cache", ...args, store.url])).stdout;
    await store.ask("MSET", "other", 1, "geosluice:2:answer:newer", 1);
    assert.deepEqual([await paid("1ms"), await paid("1h"), await paid("1ms")], [3, 0, 3]);
    const { format, entries, expired, sources } = JSON.parse(await cache("stats", "--json"));
    assert.deepEqual([format, entries, expired, sources], [1, 3, 3, { google: 3 }]);
    assert.match(await cache("prune", "--cache-ttl", "1h"), /removed 0/);
    assert.match(await cache("prune"), /removed 3/);
    assert.equal(await paid("1h"), 3);
    await store.ask("HSET", (await store.ask("KEYS", "geosluice:1:*"))[0], "value", "{}");
    assertEnds(await run([...server.args, "--cache", store.url], { input: ABC }), 2, /damaged answer/);
    assert.match(await cache("clear"), /removed 3/);
    assert.deepEqual((await store.ask("KEYS", "*")).sort(), ["geosluice:2:answer:newer", "other"]);
  });

  test("speaks TLS, and checks the certificate", async (t) => {
    const { cwd, path } = folder();
    const make =
      "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=t -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", make.split(" "), { cwd, stdio: "ignore" });
    const port = await freePort();
    const files = ["--tls-cert-file", path("cert"), "--tls-key-file", path("key")];
    await redis(t, ["--tls-port", port, "--tls-auth-clients", "no", ...files]);
    const args = ["cache", "stats", `rediss://127.0.0.1:${port}/3`];
    const env = { GEOSLUICE_REDIS_PASSWORD: PASSWORD };
    assertEnds(await run(args, { env }), 2, /CERT.*NODE_EXTRA_CA_CERTS/);
    assertEnds(await run(args, { env: { ...env, NODE_EXTRA_CA_CERTS: path("cert") } }), 0);
  });
});

for (const flag of ["--cache", "--shared-rate"]) {
  describe(`trouble with ${flag}`, { concurrency: true }, () => {
    test("a Redis that cannot be used costs nothing, and no message shows the password", async (t) => {
      const [store, server] = [await redis(t), await google(t)];
      for (const [url, code, message] of [
        [`redis://:sesame@127.0.0.1:${await freePort()}`, 75, /Redis at 127.* cannot be reached: ECONNREFUSED/],
        [`redis://:sesame@127.0.0.1:${store.port}`, 2, /WRONGPASS/],
        [`redis://127.0.0.1:${store.port}`, 2, /NOAUTH/],
        [`${store.url}/99`, 2, /DB index/],
        [`redis://:${PASSWORD}@127.0.0.1:${store.port}`, 2, /percent-encode/],
        [`valkey://:sesame@127.0.0.1:${store.port}`, 2, /URL of the form/],
      ]) {
        const result = await run([...server.args, flag, url, "--log-level", "debug"], { input: ABC });
        assertEnds(result, code, message);
        assert.doesNotMatch(result.stderr, /sesame/);
      }
      assert.equal(server.requests.length, 0);
    });

    for (const signal of ["SIGKILL", "SIGSTOP"]) {
      test(`after ${signal} to Redis the run stops with 75, and a rerun pays nothing twice`, async (t) => {
        const [store, server] = [await redis(t), await google(t)];
        const files = folder({ "in.csv": addresses(1200) });
        const args = [...server.args, "in.csv", "-o", "out.csv"];
        const { done } = files.start([...args, flag, store.url, "--rate", "100/s"]);
        await until(() => server.requests.length > 50);
        store.child.kill(signal);
        const [lostAt, sent] = [performance.now(), server.requests.length];
        assertEnds(await done, 75, /Redis at .* cannot be reached/, /saved in .*out.csv.resume/);
        assert.ok(performance.now() - lostAt < 10_000);
        assert.ok(server.requests.length - sent <= (flag === "--cache" ? 600 : 10));
        assertEnds(await files.run(args), 0);
        assertAnswered(csvRows(files.read("out.csv")), 1200);
        assert.equal(server.requests.length, 1200);
      });
    }

    test("a quick restart of Redis is ridden out", async (t) => {
      const [store, server] = [await redis(t), await google(t)];
      const done = run([...server.args, flag, store.url, "--rate", "100/s"], { input: addresses(300) });
      await until(() => server.requests.length > 50);
      store.child.kill("SIGKILL");
      await once(store.child, "exit");
      await store.start();
      assertEnds(await done, 0);
      assertAnswered((await done).rows, 300);
    });
  });
}

describe("a shared ceiling", { concurrency: 2 }, () => {
  test("holds in each window for geocode and enrich together, and its wait is no timeout", async (t) => {
    const store = await redis(t);
    const server = await google(t, (_, { number }) => (number % 25 === 0 ? { status: 500 } : undefined));
    const shared = ["--shared-rate", store.url, "--rate", "40/s", "--timeout", "1s", "--give-up-after", "1s"];
    const enrich = ["enrich", "--url", `${server.url}/?address={address}&key=${KEY}`, "--select", "status=status"];
    const [located, [enriched]] = await Promise.all([
      together(3, [...server.args, "--key", KEY, ...shared], 35),
      together(1, [...enrich, ...shared], 35),
    ]);
    for (const result of [...located, enriched]) assertEnds(result, 0);
    assert.ok(mostWithin(server.requests, 950) <= 40 * LENIENCE && spanOf(server.requests) > 3200);
  });

  test("a long window holds later runs, shows in wait_ms, and leaves another key alone", async (t) => {
    const [store, server] = [await redis(t), await google(t)];
    const args = [...server.args, "--shared-rate", store.url, "--rate", "100/s", "--rate", "3/m", "--key"];
    assertEnds(await run([...args, KEY], { input: ABC }), 0);
    const held = start([...args, KEY]);
    held.child.stdin.end(ABC);
    assertEnds(await run([...args, "another-key"], { input: ABC }), 0);
    await sleep(500);
    held.child.kill("SIGTERM");
    assertEnds(await held.done, 143);
    assert.equal(server.requests.length, 6);
    const slow = [...server.args, "--shared-rate", store.url, "--rate", "30/m", "--give-up-after", "500ms"];
    const waits = (await together(2, slow, 1)).map(({ rows }) => Number(rows[0].geo_wait_ms));
    assert.ok(Math.max(...waits) > 1000, String(waits));
  });

  test("a turn that a stalled process missed is given back", async (t) => {
    const [store, server] = [await redis(t), await serve(t, () => ({ body: {} }))];
    const code = `export default ({ values, http }) => {
      const stalls = setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 70), 75);
      return Promise.all(values.map(() => http("${server.url}"))).then(() => clearInterval(stalls) ?? values);
    };`;
    const args = ["map", "--fn", folder({ "fn.mjs": code }).path("fn.mjs"), "--shared-rate", store.url];
    assertEnds(await run([...args, "--rate", "200/s", "--rate", "60/h"], { input: addresses(60), timeout: 20_000 }), 0);
    assert.equal(server.requests.length, 60);
  });

  test("counts a batch by its queries", async (t) => {
    const store = await redis(t);
    const queries = ({ body }) => JSON.parse(body);
    const server = await serve(t, (request) => ({
      body: { batch: queries(request).map(() => ({ type: "FeatureCollection", features: [] })) },
    }));
    const args = ["geocode", "--provider", "mapbox", "--base-url", server.url, "--batch-size", 20, "--rate", "100/s"];
    for (const result of await together(2, [...args, "--shared-rate", store.url], 110)) assertEnds(result, 0);
    assert.ok(mostWithin(server.requests, 950, (request) => queries(request).length) <= 100 * LENIENCE);
  });

  test("holds for map's http", async (t) => {
    const [store, server] = [await redis(t), await serve(t, () => ({ body: {} }))];
    const code = `export default ({ values, http }) => Promise.all(values.map(async ({ id }) => ({ code: (await http("${server.url}/" + id)).status })));`;
    const fn = folder({ "fn.mjs": code }).path("fn.mjs");
    for (const result of await together(2, ["map", "--fn", fn, "--shared-rate", store.url, "--rate", "40/s"], 40))
      assertEnds(result, 0);
    assert.ok(server.requests.length === 80 && mostWithin(server.requests, 950) <= 40 * LENIENCE);
  });
});

describe("a shared pace", () => {
  test("one Retry-After pauses every process, and one that is too long stops them", async (t) => {
    const store = await redis(t);
    const waits = { 60: "1", 150: "3600" };
    const server = await google(
      t,
      (_, { number }) => waits[number] && { status: 429, headers: { "retry-after": waits[number] } },
    );
    const results = await together(3, [...server.args, "--shared-rate", store.url, "--rate", "100/s"], 200);
    for (const result of results) assertEnds(result, 75, /Retry-After/);
    const { at } = server.requests[59];
    assert.equal(server.requests.filter((request) => request.at > at + 300 && request.at < at + 950).length, 0);
    assert.ok(server.requests.length < 180);
  });

  test("endless throttling is only probed, until every process gives up", async (t) => {
    const [store, server] = [await redis(t), await google(t, () => THROTTLED)];
    for (const result of await together(3, [...server.args, "--shared-rate", store.url, "--give-up-after", "1s"], 200))
      assertEnds(result, 75, /--give-up-after/);
    assert.ok(server.requests.length < 100, String(server.requests.length));
  });
});

// How much of the quota is used is measured in bench/. Without a pace, two requests in three would be refused.
describe("a quota of 200/s that nobody states", () => {
  async function assertLearnsQuota(t, meter, work) {
    const store = await redis(t);
    const server = await meteredServer({ admit: admitter(meter, () => 200, 1000) });
    t.after(server.close);
    await work([...server.args, "--shared-rate", store.url], server.stats);
    const { requests, throttled } = server.stats;
    assert.ok(throttled < 0.2 * requests, `${throttled} of ${requests} were throttled`);
  }

  for (const meter of ["bucket", "fixed", "sliding"]) {
    test(`four processes keep to the quota of a ${meter} meter`, (t) =>
      assertLearnsQuota(t, meter, async (args) => {
        assertAllAnswered(await together(4, args, 900), 900);
      }));
  }

  test("the work goes on when a process dies and six join late", (t) =>
    assertLearnsQuota(t, "bucket", async (args, stats) => {
      const doomed = start(args);
      doomed.child.stdin.end(addresses(2000));
      const steady = together(1, args, 1000);
      await until(() => stats.requests > 600);
      doomed.child.kill("SIGKILL");
      assertAllAnswered(await together(6, args, 250), 250);
      assertAllAnswered(await steady, 1000);
    }));
});

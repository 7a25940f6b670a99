import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { addresses, column, folder, sleep, until } from "../support/cli.js";
import { google, match, NO_MATCH, QUOTA_SPENT, serve } from "../support/server.js";
import { DAY_MS, hasJournal, ids, JOB, later, output } from "./support.js";

const HTML = { "content-type": "text/html" };
const enrich = ({ url }, ...flags) => ["enrich", ...JOB, "--url", `${url}/{id}`, ...flags];

describe("a journal", { concurrency: 3 }, () => {
  test("lasts until 30 days after its latest run", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": addresses(8) });
    const run = (day, cap) => place.run([...server.args, ...JOB, "--max-lookups", cap], { env: later(day * DAY_MS) });
    assertEnds(await run(0, 2), 75);
    assertEnds(await run(25, 0), 75, /2 answers to reuse, 25d old/);
    assertEnds(await run(50, 2), 75);
    assert.equal(server.requests.length, 4);
    assertEnds(await run(81, 8), 0);
    assert.equal(server.requests.length, 12);
  });

  test("outlives an empty, a small and an unrelated input, and goes when its own job is done", async (t) => {
    const server = await google(t);
    const place = folder();
    const run = (input, ...flags) => place.run([...server.args, "-o", "out.csv", ...flags], { input });
    assertEnds(await run(addresses(30), "--max-lookups", 20), 75);
    for (const input of ["", addresses(3), "address\n1 Other Way\n"]) assertEnds(await run(input), 0);
    assertEnds(await run(addresses(30)), 0);
    assert.deepEqual([server.requests.length, hasJournal(place)], [31, false]);
  });

  test("of geocode stays after --limit and after exit 1, and its answers reach a cache with their age", async (t) => {
    const server = await google(t, (address) => (address.startsWith("4") ? NO_MATCH : undefined));
    const place = folder({ "in.csv": addresses(6) });
    const run = (day, ...flags) => place.run([...server.args, ...JOB, ...flags], { env: later(day * DAY_MS) });
    assertEnds(await run(0, "--limit", 2), 0, /stay in out\.csv\.resume/);
    assertEnds(await run(10, "--min-match", 1), 1);
    assertEnds(await run(20, "--cache", "c.db"), 0);
    assertEnds(await run(21, "--cache", "c.db"), 0);
    assert.equal(server.requests.length, 6);
    await run(31, "--cache", "c.db");
    assert.deepEqual(server.asked().slice(6).sort(), ["1 Larch Row", "2 Larch Row"]);
  });

  test("of enrich goes after rejected rows, stays after a --select that fits no reply, and obeys --cache-ttl", async (t) => {
    const server = await serve(t, ({ path }) => (path === "/2" ? { status: 400 } : { body: { n: "1" } }));
    const place = folder({ "in.csv": ids(3) });
    assertEnds(await place.run(enrich(server, "--select", "n=n")), 1, /No answer was kept.*--cache.*\n$/);
    assertEnds(await place.run(enrich(server, "--select", "n=abs(n)")), 1);
    assertEnds(await place.run(enrich(server, "--select", "n=abs(n)")), 1);
    assert.equal(server.requests.length, 6);
    await place.run(enrich(server, "--select", "n=n", "--cache-ttl", "1h"), { env: later(DAY_MS) });
    assert.deepEqual([server.requests.length, hasJournal(place)], [9, false]);
  });

  for (const [name, flags] of Object.entries({
    header: (token) => ["--header", `X-Api-Key: ${token}`],
    "variable in the body": () => ["--body", '{"id":{id},"pass":"{env:SHOP_TOKEN}"}'],
    "basic log-in": (token) => ["--header", `Authorization: Basic ${btoa(`shop:${token}`)}`],
  })) {
    test(`goes on under a new credential in a ${name}, and holds none`, async (t) => {
      const server = await serve(t, (request) => ({ body: request }));
      const place = folder({ "in.csv": ids(4) });
      const run = (token, ...more) =>
        place.run(enrich(server, ...flags(token), ...more), { env: { SHOP_TOKEN: token } });
      assertEnds(await run("first-invented", "--max-lookups", 2), 75);
      for (const file of readdirSync(place.cwd)) assert.ok(!place.bytes(file).includes("first-invented"), file);
      assertEnds(await run("second-invented"), 0);
      assert.equal(server.requests.length, 4);
    });
  }

  test("tells apart credentials that are cells, and variables that are no credentials", async (t) => {
    const server = await serve(t, ({ headers, query }) => ({ body: { who: `${headers.authorization} ${query.day}` } }));
    const place = folder({ "in.csv": "token\nAnn\nBo\n" });
    const args = [
      "enrich",
      ...JOB,
      "--url",
      `${server.url}/me?day={env:DAY}`,
      "--header",
      "Authorization: {token}",
      "--select",
      "who=who",
    ];
    await place.run([...args, "--max-lookups", 1], { env: { DAY: "mon" } });
    await place.run(args, { env: { DAY: "tue" } });
    assert.deepEqual(column(output(place), "who"), ["Ann tue", "Bo tue"]);
  });

  test("remembers rows that always fail, which then are no outage and cannot use up a cap", async (t) => {
    const server = await google(t, (address) => (Number.parseInt(address, 10) % 4 === 1 ? { status: 500 } : undefined));
    const place = folder({ "in.csv": addresses(40) });
    const args = [...server.args, ...JOB, "--retries", 0];
    for (const _ of [1, 2]) assert.doesNotMatch((await place.run(args)).stderr.split("Resuming")[1] ?? "", /pausing/);
    place.write("in.csv", `${addresses(40)}41,42 New Way\n`);
    assertEnds(await place.run([...args, "--max-lookups", 4]), 1);
    assert.equal(output(place)[40].geo_status, "ok");
  });

  test("of large replies is read in a small heap", async (t) => {
    const server = await serve(t, ({ path }) => ({ body: { path, padding: "x".repeat(3_000_000) } }));
    const place = folder({ "in.csv": ids(61) });
    const args = enrich(server, "--select", "path=path", "--concurrency", 2);
    assertEnds(await place.run([...args, "--max-lookups", 60]), 75);
    assertEnds(await place.run(args, { env: { NODE_OPTIONS: "--max-old-space-size=128" } }), 0);
    assert.deepEqual([server.requests.length, output(place)[59].path], [61, "/60"]);
  });

  test("keeps the replies of map's unfinished chunks, but no token and no refusal", async (t) => {
    const server = await serve(t, ({ path, headers }) => {
      if (path === "/login") return { body: { access_token: "handed-out-token" } };
      return path === "/3" && headers["x-api-key"] === "first-invented" ? { status: 401 } : { body: { path, headers } };
    });
    const code = `export default async function* ({ values, http, params }) {
      const headers = { "x-api-key": process.env.KEY };
      for (const id of values) {
        const reply = await http(params.url + "/" + id, { headers });
        if (!reply.ok) await http(params.url + "/login").then(() => { throw new Error("refused"); });
        yield (await reply.json()).path;
      }
    }`;
    const place = folder({ "in.csv": ids(4), "fn.mjs": code });
    const args = [
      "map",
      ...JOB,
      "--fn",
      "fn.mjs",
      "--param",
      `url=${server.url}`,
      "--from",
      "id",
      "--into",
      "path",
      "--retries",
      0,
    ];
    assertEnds(await place.run(args, { env: { KEY: "first-invented" } }), 1);
    assert.doesNotMatch(place.bytes("out.csv.resume").toString("latin1"), /first-invented|handed-out/);
    assertEnds(await place.run(args, { env: { KEY: "second-invented" } }), 0);
    assert.deepEqual(column(server.requests, "path"), ["/1", "/2", "/3", "/login", "/3", "/4"]);
    assert.deepEqual([column(output(place), "path"), hasJournal(place)], [["/1", "/2", "/3", "/4"], false]);
  });
});

describe("paid answers", { concurrency: 3 }, () => {
  test("that are in flight are waited for, however long after the stop they come", async (t) => {
    let seen;
    const server = await google(t, async (address, { number }) => {
      if (number > 3) return undefined;
      if (address.startsWith("3")) return QUOTA_SPENT;
      await until(() => seen.stderr.includes("Waiting for 2 requests"));
    });
    const place = folder({ "in.csv": addresses(3) });
    const started = place.start([...server.args, ...JOB]);
    seen = started.seen;
    assertEnds(await started.done, 75);
    assertEnds(await place.run([...server.args, ...JOB]), 0);
    assert.deepEqual(server.asked().slice(3), ["3 Larch Row"]);
  });

  test("are saved after SIGHUP, which a closing terminal sends twice", async (t) => {
    let hasHungUp = false;
    const server = await google(t, () => until(() => hasHungUp));
    const place = folder({ "in.csv": addresses(4) });
    const { child, seen, done } = place.start([...server.args, ...JOB, "--concurrency", 2, "--summary", "s.json"]);
    await until(() => server.requests.length === 2);
    child.kill("SIGHUP");
    await until(() => seen.stderr.includes("stopping"));
    child.kill("SIGHUP");
    hasHungUp = true;
    assertEnds(await done, 129);
    const { exit, stopped } = JSON.parse(place.read("s.json"));
    await place.run([...server.args, ...JOB]);
    assert.deepEqual([exit, stopped, server.requests.length], [129, "interrupted", 4]);
  });

  test("are read after a suspension that outlasts --timeout, and nothing is sent on a connection that was closed meanwhile", async (t) => {
    let child;
    const server = await serve(t, async ({ number }) => {
      if (number > 1) return { body: {} };
      child.kill("SIGSTOP");
      sleep(6000).then(() => child.kill("SIGCONT"));
      return (response) => response.end("{}", () => server.server.closeIdleConnections());
    });
    const place = folder({ "in.csv": ids(3) });
    const started = place.start(enrich(server, "--method", "POST", "--timeout", "5s", "--concurrency", 1));
    child = started.child;
    assertEnds(await started.done, 0);
    assert.equal(server.requests.length, 3);
  });

  test("of a later provider spare the earlier ones in a chain", async (t) => {
    const first = await google(t);
    const second = await serve(t, ({ query }) => ({
      body: [{ lat: "1", lon: "2", display_name: query.q, place_rank: 30 }],
    }));
    const place = folder({ "in.csv": addresses(4) });
    const args = ["geocode", ...JOB, "--cache", "c.db", "--base-url", `nominatim=${second.url}`];
    await place.run([...args, "--provider", "nominatim", "--limit", 3]);
    await place.run([...args, "--provider", "google,nominatim", "--base-url", `google=${first.url}`]);
    assertAnswered(output(place), 4);
    assert.deepEqual([first.asked(), second.requests.length], [["4 Larch Row"], 3]);
  });

  test("go to GEOSLUICE_CACHE unless --no-cache, and differ by any parameter but a credential", async (t) => {
    const server = await google(t, (_, { query }) => match(`1 ${query.keyword} Street`));
    const place = folder({ "in.csv": addresses(1) });
    const run = (...flags) => place.run([...server.args, "in.csv", ...flags], { env: { GEOSLUICE_CACHE: "c.db" } });
    for (const [keyword, key] of [
      ["Springfield", "a"],
      ["Springfield", "b"],
      ["Shelbyville", "b"],
    ]) {
      const { rows, stderr } = await run("--param", `keyword=${keyword}`, "--key", `invented-key-${key}`);
      assert.equal(rows[0].geo_formatted, `1 ${keyword} Street`);
      assert.doesNotMatch(stderr, /--cache/);
    }
    assertEnds(await run("--param", "keyword=Springfield", "--no-cache"), 0, /No answer was kept.*--cache.*\n$/);
    assert.equal(server.requests.length, 3);
  });

  test("do not include a gateway's 404 page, or another host's page", async (t) => {
    let isAway = true;
    const portal = await serve(t, () => ({ headers: HTML, body: "<html>Sign in</html>" }));
    const away = {
      "/1": { status: 404, headers: HTML, body: "<h1>No backend</h1>" },
      "/2": { status: 302, headers: { location: portal.url } },
    };
    const server = await serve(
      t,
      ({ path }) => (isAway && away[path]) || { status: path === "/3" ? 404 : 200, body: {} },
    );
    const place = folder({ "in.csv": ids(3) });
    const args = enrich(server, "--method", "POST", "--cache", "c.db");
    assertEnds(await place.run(args), 1, /404 with an HTML page/, /redirected to a page at/);
    assert.deepEqual(column(output(place), "http_status"), ["no_match", "error", "no_match"]);
    isAway = false;
    assertEnds(await place.run(args), 0);
    assert.deepEqual([column(output(place), "http_status"), server.requests.length], [["ok", "ok", "no_match"], 5]);
  });
});

test("a stop says so when the saved answers are found only under the same key", async (t) => {
  const server = await serve(t, ({ path }) => ({ status: path >= "/3" ? 402 : 200, body: {} }));
  const args = ["enrich", "in.csv", "--url", `${server.url}/{id}`, "--cache", "cache.db", "--concurrency", 1];
  const token = ["--header", "Authorization: Bearer {env:TOKEN}"];
  const run = (...flags) => folder({ "in.csv": ids(5) }).run([...args, ...flags], { env: { TOKEN: "first-token" } });
  assertEnds(await run(...token), 75, /saved in the cache, only for the same key;/);
  assertEnds(await run(...token, "-o", "out.csv"), 75, /saved in out\.csv\.resume;/);
  assertEnds(await run(), 75, /saved in the cache;/);
});

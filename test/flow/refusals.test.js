// A refusal is about the row, the pace or the run, and the other rows show which.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { addresses, column, csvRows, folder, run } from "../support/cli.js";
import { admitter } from "../support/meters.js";
import { google, refusal, serve } from "../support/server.js";

const numberOf = (address) => Number.parseInt(address, 10);
const errorsOf = (rows) => rows.flatMap((row, index) => (row.geo_status === "error" ? [index + 1] : []));
const range = (first, last, step = 1) => Array.from({ length: (last - first) / step + 1 }, (_, i) => first + i * step);

/** A window that holds 60 requests, and opens again 100 ms after it was spent. */
function limiter() {
  let [used, opensAt] = [0, 0];
  return ({ at }) => {
    if (at < opensAt) return false;
    if (++used % 60 === 0) opensAt = at + 100;
    return true;
  };
}

describe("about the pace", { concurrency: 4 }, () => {
  for (const reply of [{ status: 503 }, { status: 403, body: "<h1>Forbidden</h1>" }, { status: 429 }]) {
    test(`a bare ${reply.status} amid answers costs no row and no retry`, async (t) => {
      const admit = limiter();
      const server = await google(t, (_, request) => (admit(request) ? undefined : reply));
      const place = folder();
      const result = await place.run([...server.args, "--retries", 0, "--summary", "s.json"], {
        input: addresses(200),
      });
      assertEnds(result, 0);
      assertAnswered(result.rows, 200);
      const { throttled, retries } = JSON.parse(place.read("s.json"));
      assert.deepEqual([throttled, retries], [server.requests.length - 200, 0]);
    });
  }

  test("a window that refuses the last rows with a bare 403 is waited out", async (t) => {
    let opensAt;
    const server = await google(t, (_, { number, at }) => {
      if (number > 30) opensAt ??= at + 4000;
      return at < opensAt ? { status: 403 } : undefined;
    });
    assertAnswered((await run(server.args, { input: addresses(40) })).rows, 40);
  });

  test("a reset in fractions of a second is not taken to be rounded up", async (t) => {
    let [used, endsAt] = [0, 0];
    const server = await serve(t, () => {
      if (Date.now() >= endsAt) [used, endsAt] = [0, Date.now() + 1900];
      const headers = { "x-ratelimit-limit": 10, "x-ratelimit-remaining": Math.max(0, 10 - ++used) };
      return { status: used > 10 ? 429 : 200, headers: { ...headers, "x-ratelimit-reset": endsAt }, body: {} };
    });
    assertEnds(await run(["enrich", "--url", `${server.url}/{id}`, "--concurrency", 1], { input: addresses(20) }), 0);
    assert.equal(server.requests.length, 20);
  });

  test("map's function sees a 403 only if it is its request's own", async (t) => {
    const admit = limiter();
    const server = await serve(t, (request) =>
      admit(request) && request.path !== "/7" ? { body: {} } : { status: 403 },
    );
    const code = `export default ({ values, http }) => Promise.all(values.map(async ({ id }) => ({ code: (await http("${server.url}/" + id)).status })));`;
    const place = folder({ "fn.mjs": code });
    const { rows } = await place.run(["map", "--fn", "fn.mjs", "--batch-size", 200], { input: addresses(200) });
    assert.deepEqual(
      rows.flatMap(({ code }, index) => (code === "200" ? [] : [[index + 1, code]])),
      [[7, "403"]],
    );
  });

  test("a POST that met a bare 503 is not sent again, and the others slow down", async (t) => {
    const admit = admitter("bucket", () => 20, 200);
    const server = await serve(t, ({ at }) => (admit(at) ? { body: {} } : { status: 503 }));
    const { rows } = await run(["enrich", "--url", server.url, "--body", "id={id}"], { input: addresses(200) });
    assert.equal(server.requests.length, 200);
    assert.ok(column(rows, "http_status").filter((status) => status === "ok").length > 120);
  });

  test("a spent quota that is back in a moment is waited for", async (t) => {
    const spent = { status: 402, headers: { "retry-after": "1" } };
    const server = await google(t, (_, { number }) => (number === 2 ? spent : undefined));
    assertAnswered((await run([...server.args, "--concurrency", 1], { input: addresses(3) })).rows, 3);
  });

  test("Retry-After may be a Unix time", async (t) => {
    const wait = () => ({ status: 429, headers: { "retry-after": String(Math.ceil(Date.now() / 1000) + 1) } });
    const server = await google(t, (_, { number }) => (number === 1 ? wait() : undefined));
    assertAnswered((await run(server.args, { input: addresses(1) })).rows, 1);
    assert.ok(server.requests[1].at - server.requests[0].at > 900);
  });

  for (const [name, reply] of Object.entries({
    "Retry-After": { status: 429, headers: { "retry-after": "7000" } },
    "X-RateLimit-Reset": { status: 403, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "7000" } },
    RateLimit: { status: 429, headers: { ratelimit: '"hour";r=0;t=7000' } },
  })) {
    test(`a wait that is too long names ${name} and the flag that would sit it out`, async (t) => {
      const server = await google(t, () => reply);
      const message = new RegExp(`\\(${name}\\).*--give-up-after 2h would`);
      assertEnds(await run(server.args, { input: addresses(3) }), 75, message);
    });
  }
});

describe("about the row", { concurrency: 4 }, () => {
  for (const status of [401, 402, 403, 429, 503]) {
    test(`a ${status} that follows one row about is that row's error`, async (t) => {
      const server = await google(t, (address) => (numberOf(address) === 40 ? { status } : undefined));
      const result = await run([...server.args, "--retries", 0, "--concurrency", 4], { input: addresses(150) });
      assertEnds(result, 1, new RegExp(`line 41: HTTP ${status}`));
      assert.deepEqual(errorsOf(result.rows), [40]);
    });
  }

  for (const [status, bad] of [
    [403, [4, 5]],
    [401, [5]],
    [429, [5]],
  ]) {
    test(`a ${status} for just the last rows is their error, in a rerun too`, async (t) => {
      const server = await google(t, (address) => (bad.includes(numberOf(address)) ? { status } : undefined));
      const place = folder({ "in.csv": addresses(5) });
      const args = [...server.args, "in.csv", "-o", "out.csv", "--give-up-after", "3s", "--concurrency", 1];
      for (const _ of status === 429 ? [1] : [1, 2]) {
        assertEnds(await place.run(args), 1);
        assert.deepEqual(errorsOf(csvRows(place.read("out.csv"))), bad);
      }
    });
  }

  test("one forbidden row in five costs each about one more request", async (t) => {
    const server = await google(t, (address) => (numberOf(address) % 5 === 0 ? { status: 403 } : undefined));
    const result = await run(server.args, { input: addresses(1000) });
    assert.deepEqual(errorsOf(result.rows), range(5, 1000, 5));
    assert.ok(server.requests.length < 1300, `${server.requests.length} requests`);
  });

  for (const [status, first] of [
    [401, 1],
    [403, 1],
    [403, 101],
  ]) {
    test(`a stretch of ${status} from row ${first} is those rows' error`, async (t) => {
      const bad = range(first, first + 59);
      const server = await google(t, (address) => (bad.includes(numberOf(address)) ? { status } : undefined));
      assert.deepEqual(errorsOf((await run(server.args, { input: addresses(400) })).rows), bad);
    });
  }

  test("forbidden rows stay errors when a cache answers all the others", async (t) => {
    const server = await google(t, (address) => (numberOf(address) % 5 === 0 ? { status: 403 } : undefined));
    const place = folder({ "in.csv": addresses(300) });
    for (const _ of [1, 2]) {
      const result = await place.run([...server.args, "in.csv", "--cache", "cache"]);
      assertEnds(result, 1);
      assert.deepEqual(errorsOf(result.rows), range(5, 300, 5));
    }
  });

  test("a file that begins with 1,000 rejected rows is not taken for a bad option", async (t) => {
    const server = await google(t, (address) => (numberOf(address) <= 1000 ? refusal("INVALID_REQUEST") : undefined));
    const result = await run(server.args, { input: addresses(1500) });
    assertEnds(result, 1);
    assert.deepEqual(errorsOf(result.rows), range(1, 1000));
  });
});

describe("about the run", { concurrency: 4 }, () => {
  for (const [reply, code, flags = []] of [
    [{ status: 401 }, 3],
    [{ status: 402 }, 75],
    [{ status: 403, body: "The monthly quota is used up" }, 75],
    [{ status: 403 }, 75, ["--give-up-after", "2s"]],
  ]) {
    test(`${JSON.stringify(reply)} from some request on stops with ${code}, and the rerun pays nothing twice`, async (t) => {
      let allowed = 100;
      const server = await google(t, () => (allowed-- > 0 ? undefined : reply));
      const place = folder({ "in.csv": addresses(400) });
      const args = [...server.args, "in.csv", "-o", "out.csv", ...flags];
      assertEnds(await place.run(args), code, new RegExp(`HTTP ${reply.status}`));
      assert.ok(server.requests.length < 190, `${server.requests.length} requests`);
      allowed = 300;
      assertEnds(await place.run(args), 0);
      assertAnswered(csvRows(place.read("out.csv")), 400);
    });
  }

  test("one rejection for every query stops with 2, and is not stored", async (t) => {
    let isBroken = true;
    const rejection = (number) => refusal("INVALID_REQUEST", `Unknown language, request r-${number}`);
    const server = await google(t, (_, { number }) => (isBroken ? rejection(number) : undefined));
    const place = folder({ "in.csv": addresses(2000) });
    const args = [...server.args, "in.csv", "-o", "out.csv"];
    assertEnds(await place.run(args), 2, /rejected 100 queries.*Unknown language/);
    assert.ok(server.requests.length < 140, `${server.requests.length} requests`);
    isBroken = false;
    assertEnds(await place.run(args), 0);
  });
});

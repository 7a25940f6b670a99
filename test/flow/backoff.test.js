import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, folder, run, sleep, start, until } from "../support/cli.js";
import { steadyClock } from "../support/clock.js";
import { seededRandom } from "../support/random.js";
import { deadUrl, google, NO_MATCH, QUOTA_SPENT, refusal, THROTTLED } from "../support/server.js";

const numberOf = (address) => Number.parseInt(address, 10);

/** Resolves a while after the command has said that it pauses. */
const afterPausing = ({ seen, child }, ms) =>
  until(() => seen.stderr.includes("pausing") || child.exitCode !== null).then(() => sleep(ms));

describe("throttling", { concurrency: 4 }, () => {
  test("costs no row and no retry, and shows in the columns and the summary", async (t) => {
    // More refusals than the pool has slots, so some request is refused again after a wait.
    const server = await google(t, (_, { number }) => (number > 200 && number <= 234 ? THROTTLED : undefined));
    const place = folder();
    const { rows } = await place.run([...server.args, "--retries", 0, "--summary", "s.json"], {
      input: addresses(250),
    });
    assertAnswered(rows, 250);
    const summary = JSON.parse(place.read("s.json"));
    assert.ok(summary.throttled > 0);
    assert.deepEqual([summary.lookups, summary.requests, summary.retries], [250, 250 + summary.throttled, 0]);
    assert.equal(
      rows.reduce((sum, row) => sum + Number(row.geo_attempts), 0),
      server.requests.length,
    );
    assert.ok(rows.every((row) => Number(row.geo_wait_ms) <= Number(row.geo_time_ms)));
    assert.ok(rows.some((row) => Number(row.geo_wait_ms) > 0));
  });

  test("of every address's first try costs no row", async (t) => {
    const seen = new Set();
    const server = await google(t, (address) => (seen.has(address) ? undefined : seen.add(address) && THROTTLED));
    assertAnswered((await run(server.args, { input: addresses(200) })).rows, 200);
  });

  test("with Retry-After sends nothing until that has passed", async (t) => {
    const server = await google(t, (_, { number }) =>
      number === 2 ? { status: 429, headers: { "retry-after": "1" } } : undefined,
    );
    assertAnswered((await run([...server.args, "--concurrency", 1], { input: ABC })).rows, 3);
    assert.ok(server.requests[2].at - server.requests[1].at >= 995);
  });

  test("with a Retry-After beyond --give-up-after stops at once", async (t) => {
    const server = await google(t, () => ({ status: 429, headers: { "retry-after": "99999999999" } }));
    assertEnds(await run(server.args, { input: ABC }), 75, /Retry-After/);
  });

  test("without end stops after --give-up-after, with few requests", async (t) => {
    const server = await google(t, () => refusal("OVER_QUERY_LIMIT"));
    assertEnds(await run([...server.args, "--give-up-after", "1s"], { input: addresses(500) }), 75, /OVER_QUERY_LIMIT/);
    assert.ok(server.requests.length < 50);
  });

  test("--rate counts retries, and its waits do not count against --give-up-after", async (t) => {
    const server = await google(t, (_, { number }) => (number === 2 ? { status: 500 } : undefined));
    const flags = ["--rate", "2/s", "--give-up-after", "400ms", "--concurrency", 1];
    const { rows } = await run([...server.args, ...flags], { input: ABC, env: steadyClock().env });
    assertAnswered(rows, 3);
    assert.ok(server.requests[3].at - server.requests[1].at > 900);
  });

  test("a wait for --rate between two faults does not count against --give-up-after", async (t) => {
    const server = await google(t, (_, { number }) => (number === 2 || number === 3 ? { status: 500 } : undefined));
    const flags = ["--rate", "5/s", "--give-up-after", "100ms", "--concurrency", 1];
    assertAnswered((await run([...server.args, ...flags], { input: addresses(4), env: steadyClock().env })).rows, 4);
  });

  test("idle input does not count against --give-up-after", async (t) => {
    const server = await google(t, (_, { number }) => (number <= 2 ? { status: 500 } : undefined));
    const { env, skip } = steadyClock();
    const { child, seen, done } = start([...server.args, "--give-up-after", "700ms", "--retries", 0], { env });
    child.stdin.write("id,address\n1,1 Alder Way\n");
    await until(() => seen.stdout.includes("HTTP 500"));
    skip(900);
    child.stdin.end("2,2 Birch Way\n");
    assertEnds(await done, 1);
  });
});

describe("faults", { concurrency: 4 }, () => {
  const FAULTS = [
    { status: 500 },
    refusal("UNKNOWN_ERROR"),
    { body: "<html>Back soon</html>" },
    { body: { status: "OK", results: [{ geometry: {} }] } },
    { headers: { "content-encoding": "gzip" }, body: "not gzip" },
    (response) => response.destroy(),
    (response) => response.writeHead(200, { "content-length": 500 }).write("{", () => response.destroy()),
  ];

  test("of every kind are retried", async (t) => {
    const random = seededRandom(3);
    const server = await google(t, (_, { number }) => (random() < 0.1 ? FAULTS[number % FAULTS.length] : undefined));
    assertAnswered((await run(server.args, { input: addresses(500) })).rows, 500);
  });

  test("--timeout is a deadline for the body too", async (t) => {
    const { env, skip } = steadyClock();
    const drip = (response) => {
      response.write(" ", () => skip(1001));
      const timer = setInterval(() => response.write(" "), 50);
      response.on("close", () => clearInterval(timer));
    };
    const server = await google(t, (address) => (numberOf(address) === 2 ? drip : undefined));
    const result = await run([...server.args, "--timeout", "1s", "--retries", 1, "--concurrency", 1], {
      input: ABC,
      env,
    });
    assertEnds(result, 1, /line 3: timed out after 1s/);
    assert.deepEqual(column(result.rows, "geo_attempts"), ["1", "2", "1"]);
  });

  test("a miss or a bad request is not retried", async (t) => {
    const server = await google(
      t,
      (address) => [NO_MATCH, { ...refusal("INVALID_REQUEST"), status: 400 }][numberOf(address) - 1],
    );
    const result = await run(server.args, { input: ABC });
    assertEnds(result, 1);
    assert.deepEqual(column(result.rows, "geo_status"), ["no_match", "error", "ok"]);
    assert.equal(server.requests.length, 3);
  });

  for (const [status, first, last] of [
    [500, 101, 200],
    [503, 101, 200],
    [500, 1, 100],
    [500, 281, 300],
  ]) {
    test(`a stretch of ${status} for rows ${first}-${last} is those rows' error`, async (t) => {
      const bad = (number) => number >= first && number <= last;
      const server = await google(t, (address) => (bad(numberOf(address)) ? { status } : undefined));
      const result = await run([...server.args, "--retries", 1], { input: addresses(300) });
      assertEnds(result, 1);
      assert.deepEqual(
        column(result.rows, "geo_status"),
        Array.from({ length: 300 }, (_, i) => (bad(i + 1) ? "error" : "ok")),
      );
      assert.ok(server.requests.length < 700, `${server.requests.length} requests`);
    });
  }

  for (const [after, concurrency] of [
    [100, 32],
    [100, 1],
    [290, 32],
    [0, 32],
  ]) {
    test(`an outage after ${after} answers, ${concurrency} at a time, costs no row and few requests`, async (t) => {
      let down = true;
      // By row, since requests on several connections may arrive out of order.
      const server = await google(t, (address) => (down && numberOf(address) > after ? { status: 503 } : undefined));
      const command = start([...server.args, "--retries", 0, "--concurrency", concurrency]);
      command.child.stdin.end(addresses(300));
      await afterPausing(command, 2000);
      down = false;
      const result = await command.done;
      assertEnds(result, 0, /pausing/);
      assertAnswered(result.rows, 300);
      assert.ok(server.requests.length < 380, `${server.requests.length} requests`);
    });
  }

  test("a server that restarts costs no row", async (t) => {
    const state = await google(t, (_, { number }) => {
      if (number !== 100) return;
      state.server.close();
      state.server.closeAllConnections();
    });
    const { port } = state.server.address();
    const command = start([...state.args, "--retries", 0]);
    command.child.stdin.end(addresses(300));
    await afterPausing(command, 2500);
    state.server.listen(port, "127.0.0.1");
    assertAnswered((await command.done).rows, 300);
  });
});

describe("stops", { concurrency: 4 }, () => {
  test("a spent daily quota exits 75 with the reason and the finished rows", async (t) => {
    const server = await google(t, (_, { number }) => (number > 5 ? QUOTA_SPENT : undefined));
    const result = await run([...server.args, "--concurrency", 1], { input: addresses(100) });
    assertEnds(result, 75, /daily request quota/);
    assertAnswered(result.rows, 5);
    assert.equal(server.requests.length, 6);
  });

  test("a refused key exits 3, even while a request hangs", async (t) => {
    const server = await google(t, (_, { number }) =>
      number === 1 ? () => {} : refusal("REQUEST_DENIED", "The provided API key is invalid."),
    );
    assertEnds(await run([...server.args, "--timeout", "2s"], { input: addresses(500) }), 3, /API key is invalid/);
    assert.ok(server.requests.length <= 32);
  });

  test("a dead host exits 75, whatever --retries says", async () => {
    const result = await run(["geocode", "--provider", "google", "--base-url", await deadUrl(), "--retries", 0], {
      input: ABC,
    });
    assertEnds(result, 75, /cannot be reached.*ECONNREFUSED/);
    assert.deepEqual(result.rows, []);
  });
});

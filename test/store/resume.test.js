import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, lstatSync, readdirSync, statSync, symlinkSync, truncateSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder, sleep, until } from "../support/cli.js";
import { seededRandom } from "../support/random.js";
import { google, NO_MATCH, QUOTA_SPENT } from "../support/server.js";

const JOB = ["in.csv", "-o", "out.csv"];
const output = (place) => csvRows(place.read("out.csv"));
const stable = (rows) => rows.map(({ geo_cached, geo_attempts, geo_wait_ms, geo_time_ms, ...rest }) => rest);

describe("resuming", { concurrency: 3 }, () => {
  for (const [signal, code] of [
    ["SIGKILL", null],
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ]) {
    test(`after ${signal} at many points gives an unbroken run's output, and repeats ${code ? "nothing" : "little"}`, async (t) => {
      const random = seededRandom(signal);
      const server = await google(t, (address) =>
        sleep(20).then(() => (address.includes("13") ? NO_MATCH : undefined)),
      );
      const place = folder({ "in.csv": addresses(1500, 1200), "out.csv": "older" });
      const args = [...server.args, ...JOB, "--concurrency", 8, "--bundle-size", 200];
      const mayRepeat = new Set();
      for (let kills = 0; kills < 9; kills++) {
        const { child, done } = place.start(args);
        const goal = server.requests.length + 1 + Math.floor(random() * 150);
        // Every third kill comes while the run starts up or replays the journal.
        if (!code && kills % 3 === 2) await sleep(400 * random());
        else await until(() => server.requests.length >= goal);
        child.kill(signal);
        const killedAt = performance.now();
        const result = await done;
        if (code) assertEnds(result, code, /run the same command/);
        else for (const { at, number } of server.requests) if (at > killedAt - 300) mayRepeat.add(number);
        assert.equal(place.read("out.csv"), "older");
      }
      assertEnds(await place.run(args), 0);
      const asked = server.asked();
      assert.deepEqual(
        server.requests.filter(({ number }) => asked.includes(asked[number - 1], number) && !mayRepeat.has(number)),
        [],
      );
      assert.deepEqual(stable(output(place)), stable((await place.run([...server.args, "in.csv"])).rows));
      assert.deepEqual(readdirSync(place.cwd).sort(), ["in.csv", "out.csv"]);
    });
  }

  test("1,800 rows at 500 a day take four runs and 1,800 answers", async (t) => {
    let [left, answers] = [0, 0];
    const server = await google(t, () => (left-- > 0 ? void answers++ : QUOTA_SPENT));
    const place = folder({ "in.csv": addresses(1800) });
    for (const code of [75, 75, 75, 0]) {
      left = 500;
      assertEnds(await place.run([...server.args, ...JOB]), code);
      if (code) assert.ok(csvRows(place.read("out.csv.partial")).length > answers - 33);
    }
    assertAnswered(output(place), 1800);
    assert.equal(answers, 1800);
  });

  test("an edited input gets no stale or misplaced answer", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": ABC });
    await place.run([...server.args, ...JOB, "--max-lookups", 2]);
    place.write("in.csv", "address,id\n9 New Way,1\n2 Birch Way,2\n1 Alder Way,3\n");
    await place.run([...server.args, ...JOB]);
    assertAnswered(output(place), 3);
    assert.deepEqual(server.asked().slice(2), ["9 New Way"]);
  });

  test("after faults the journal stays, and the next run asks for those rows alone", async (t) => {
    const server = await google(
      t,
      (address, { number }) => [{ status: 400 }, number <= 3 ? { status: 500 } : undefined][address[0] - 1],
    );
    const place = folder({ "in.csv": ABC });
    for (const _ of [1, 2]) {
      assertEnds(await place.run([...server.args, ...JOB, "--retries", 0]), 1, /answers stay in out\.csv\.resume/);
    }
    assert.deepEqual(
      [server.asked().slice(3), column(output(place), "geo_status")],
      [["2 Birch Way"], ["error", "ok", "ok"]],
    );
  });

  test("a trial run with --limit does not throw away a stopped run's answers", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": ABC });
    for (const flags of [["--max-lookups", 2], ["--limit", 1], []]) await place.run([...server.args, ...JOB, ...flags]);
    assert.equal(server.requests.length, 3);
  });

  for (const [full, padding] of [
    ["journal", ""],
    ["output", "x".repeat(5000)],
  ]) {
    test(`a file size limit on the ${full} ends in a message, and then a clean resume`, async (t) => {
      const server = await google(t, () => sleep(10));
      const place = folder({ "in.csv": addresses(1000).replaceAll("\n", `,${padding}y\n`) });
      const args = [...server.args, ...JOB, "--concurrency", 8];
      assertEnds(await place.run(args, { shell: 'ulimit -f 800; exec "$@"' }), 2, /cannot write out\.csv.*size limit/);
      assert.equal(existsSync(place.path("out.csv")), false);
      assertEnds(await place.run(args), 0);
      assertAnswered(output(place), 1000);
      assert.ok(server.requests.length <= (padding ? 1000 : 1200), `${server.requests.length} requests`);
    });
  }

  test("a journal with a torn tail resumes from what is whole", async (t) => {
    const server = await google(t, () => sleep(20));
    const place = folder({ "in.csv": addresses(400) });
    const args = [...server.args, ...JOB, "--concurrency", 4];
    const { child, done } = place.start(args);
    await until(() => server.requests.length >= 200);
    child.kill("SIGKILL");
    await done;
    truncateSync(place.path("out.csv.resume-wal"), statSync(place.path("out.csv.resume-wal")).size - 1001);
    assertEnds(await place.run(args), 0);
    assertAnswered(output(place), 400);
    assert.ok(server.requests.length < 500);
  });

  test("a second run on the same output exits 75 until the first is dead, and a second signal leaves at once", async (t) => {
    const server = await google(t, (_, { number }) => (number === 3 ? () => {} : undefined));
    const place = folder({ "in.csv": ABC });
    const args = [...server.args, ...JOB, "--timeout", "10m", "--concurrency", 1];
    const { child, seen, done } = place.start(args);
    await until(() => server.requests.length === 3);
    assertEnds(await place.run(args), 75, /another run is writing out\.csv/);
    assert.equal(csvRows(place.read("out.csv.partial")).length, 2);
    child.kill("SIGINT");
    await until(() => seen.stderr.includes("interrupt again"));
    child.kill("SIGINT");
    assertEnds(await done, 130);
    assertEnds(await place.run(args), 0);
    assert.equal(server.requests.length, 4);
  });

  test("of runs that start together, exactly one goes ahead", async (t) => {
    let ended = 0;
    const server = await google(t, () => until(() => ended === 3));
    const place = folder({ "in.csv": ABC });
    const runs = [1, 2, 3, 4].map(() => place.run([...server.args, ...JOB]).finally(() => ended++));
    assert.deepEqual(column(await Promise.all(runs), "code").sort(), [0, 75, 75, 75]);
    assertAnswered(output(place), 3);
  });

  test("a signal ends a run that waits for input", async () => {
    const place = folder();
    const { child, done } = place.start(["geocode", "-o", "out.csv"]);
    await until(() => existsSync(place.path("out.csv.resume")));
    child.kill("SIGTERM");
    assertEnds(await done, 143);
    assert.deepEqual(readdirSync(place.cwd), []);
  });
});

describe("-o may name", { concurrency: 3 }, () => {
  test("the input, unless a part of it would be dropped", async (t) => {
    const { args } = await google(t);
    const place = folder({ "out.csv": ABC });
    chmodSync(place.path("out.csv"), 0o640);
    for (const flags of [
      ["--limit", 1],
      ["--keep", "id"],
      ["--summary", "out.csv"],
      ["--cache", "./out.csv"],
    ]) {
      assertEnds(await place.run([...args, "out.csv", "-o", "out.csv", ...flags]), 2, new RegExp(flags[0]));
      assert.equal(place.read("out.csv"), ABC);
    }
    await place.run([...args, "out.csv", "-o", "out.csv"]);
    assertAnswered(output(place), 3);
    assert.equal(statSync(place.path("out.csv")).mode & 0o777, 0o640);
  });

  test("a symbolic link, which stays one", async (t) => {
    const place = folder({ "in.csv": ABC });
    symlinkSync("out.csv", place.path("link.csv"));
    await place.run([...(await google(t)).args, "in.csv", "-o", "link.csv"]);
    assertAnswered(output(place), 3);
    assert.ok(lstatSync(place.path("link.csv")).isSymbolicLink());
  });

  test("a FIFO or a device, with no journal", async (t) => {
    const { args } = await google(t);
    const place = folder({ "in.csv": ABC });
    execFileSync("mkfifo", [place.path("pipe")]);
    const [, text] = await Promise.all([place.run([...args, "in.csv", "-o", "pipe"]), readFile(place.path("pipe"))]);
    assertAnswered(csvRows(text), 3);
    assertEnds(await place.run([...args, "in.csv", "-o", "/dev/null"]), 0);
    assertAnswered((await place.run([...args, "in.csv", "-o", "/dev/stdout"])).rows, 3);
    assert.deepEqual(readdirSync(place.cwd).sort(), ["in.csv", "pipe"]);
  });
});

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder, run, sleep, until } from "../support/cli.js";
import { google, match, NO_MATCH } from "../support/server.js";

describe("paying once", { concurrency: 2 }, () => {
  test("100,000 rows of 1,000 addresses make 1,000 requests, and with the cache then none", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": addresses(100_000, 1000) });
    const args = [...server.args, "in.csv", "--fields", "status,formatted,cached"];
    for (const [flags, requests, paid] of [
      [[], 1000, 1000],
      [["--cache", "c.db"], 2000, 1000],
      [["--cache", "c.db"], 2000, 0],
    ]) {
      const { rows } = await place.run([...args, ...flags]);
      assertAnswered(rows, 100_000);
      assert.deepEqual(
        [server.requests.length, rows.filter((row) => row.geo_cached === "false").length],
        [requests, paid],
      );
    }
  });

  test("spacing and case make no address new, even while the first is in flight; a country does", async (t) => {
    const server = await google(t, () => sleep(100));
    const input = 'address,c\n"1 Große Str, Ulm",DE\n" 1  GROSSE str ,ulm",DE\n"1 Große Str, Ulm",AT\n';
    const { rows } = await run([...server.args, "--address", "address", "--country", "{c}"], { input });
    assert.deepEqual(
      rows.map((row) => [row.geo_cached, row.geo_attempts]),
      [
        ["false", "1"],
        ["true", "0"],
        ["false", "1"],
      ],
    );
    assert.equal(server.requests.length, 2);
  });

  test("a failing address is not asked again within the run", async (t) => {
    const server = await google(t, (address) => (address === "1 Larch Row" ? { status: 500 } : undefined));
    const flags = ["--retries", 0, "--bundle-size", 10, "--concurrency", 1, "--rate", "300/s", "--cache", "c.db"];
    const { rows } = await folder().run([...server.args, ...flags], { input: addresses(201, 200) });
    assert.deepEqual([rows[200].geo_status, server.requests.length], ["error", 200]);
  });

  test("--no-dedupe sends each row, and resumes with just the unsent ones", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": addresses(10, 2) });
    const args = [...server.args, "in.csv", "--no-dedupe", "-o", "out.csv"];
    assertEnds(await place.run([...args, "--max-lookups", 7]), 75);
    assertEnds(await place.run(args), 0);
    assert.equal(server.requests.length, 10);
  });

  test("the spill leaves nothing behind, even after kill -9", async (t) => {
    const server = await google(t, (address) => match(address, { padding: "x".repeat(20_000) }));
    const place = folder();
    mkdirSync(place.path("tmp"));
    const { child, seen, done } = place.start(server.args, { env: { TMPDIR: place.path("tmp") } });
    child.stdin.write(addresses(500));
    await until(() => seen.stdout.includes("\n500,"));
    await sleep(300);
    child.kill("SIGKILL");
    await done;
    assert.deepEqual(readdirSync(place.cwd, { recursive: true }), ["tmp"]);
  });

  test("--max-lookups is exact at any concurrency, and counts neither repeats nor retries", async (t) => {
    for (const concurrency of [1, 200]) {
      const server = await google(t, (_, { number }) => (number === 3 ? { status: 500 } : undefined));
      const result = await run([...server.args, "--max-lookups", 37, "--concurrency", concurrency], {
        input: addresses(500),
      });
      assertEnds(result, 75, /--max-lookups 37/, /rerun pays again/);
      assertAnswered(result.rows, 37);
      assert.equal(server.requests.length, 38);
      assertEnds(await run([...server.args, "--max-lookups", 5], { input: addresses(500, 5) }), 0);
    }
  });

  test("--dry-run sends and writes nothing, and counts what a run would cost", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": `${addresses(100, 30)}101,\n` });
    const args = [...server.args, "in.csv", "--cache", "c.db", "-o", "out.csv"];
    assertEnds(await place.run([...args, "--dry-run"]), 0, /look-ups: +30/, /unknown without --rate/);
    assert.deepEqual([readdirSync(place.cwd), server.requests.length], [["in.csv"], 0]);
    await place.run([...args, "--max-lookups", 10]);
    const result = await place.run([...args, "--dry-run", "--rate", "2/s", "--quiet", "--summary", "s.json"]);
    assertEnds(
      result,
      0,
      /rows: +101\ndistinct queries: 30\ncache hits: +10\nlook-ups: +20\nleast time: +10s\nfirst queries:\n {2}1 Larch Row/,
    );
    assert.equal(JSON.parse(place.read("s.json")).dry_run.lookups, 20);
    assert.deepEqual(
      [existsSync(place.path("out.csv.resume")), existsSync(place.path("out.csv")), server.requests.length],
      [true, false, 10],
    );
  });

  test("--update redoes the rows that are not ok, and --overwrite all", async (t) => {
    const first = await google(t, (address) => [undefined, NO_MATCH, { status: 400 }][address[0] - 1]);
    const place = folder({ "list.csv": ABC });
    await place.run([...first.args, "list.csv", "-o", "list.csv", "--fields", "+city"]);
    const before = place.read("list.csv").split("\n");
    const second = await google(t);
    assertEnds(await place.run([...second.args, "list.csv", "-o", "list.csv", "--update"]), 0);
    assert.deepEqual(second.asked().sort(), ["2 Birch Way", "3 Cedar Way"]);
    assert.deepEqual(place.read("list.csv").split("\n").slice(0, 2), before.slice(0, 2));
    assert.deepEqual(column(csvRows(place.read("list.csv")), "geo_city"), Array(3).fill("Exampleton"));
    assert.equal((await place.run([...second.args, "list.csv", "--update", "--to", "ndjson"])).rows[0].geo_lat, 0.01);
    assertAnswered((await place.run([...second.args, "list.csv", "--overwrite"])).rows, 3);
    assert.equal(second.requests.length, 5);
  });
});

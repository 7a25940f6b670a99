import assert from "node:assert/strict";
import { cpSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import Database from "libsql";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder, ROOT, sleep } from "../support/cli.js";
import { google, match, NO_MATCH } from "../support/server.js";

const stats = async (place) => JSON.parse((await place.run(["cache", "stats", "c.db", "--json"])).stdout);

describe("the cache", { concurrency: 3 }, () => {
  test("keeps matches and no-matches, never errors, and serves any fields", async (t) => {
    let failing = true;
    const server = await google(t, (address) => [NO_MATCH, failing ? { status: 400 } : undefined][address[0] - 1]);
    const place = folder({ "in.csv": ABC });
    const args = [...server.args, "in.csv", "--cache", "c.db"];
    await place.run([...args, "--fields", "lat"]);
    failing = false;
    const { rows } = await place.run([...args, "--fields", "+postcode,raw", "--key", "another-key"]);
    assert.deepEqual(server.asked().slice(3), ["2 Birch Way"]);
    assert.deepEqual(column(rows, "geo_status"), ["no_match", "ok", "ok"]);
    assert.deepEqual([rows[2].geo_postcode, JSON.parse(rows[2].geo_raw)], ["05001", match("3 Cedar Way").body]);
  });

  test("gives no answer to other settings", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": ABC });
    const changes = [
      [],
      ["--language", "fr"],
      ["--country", "FR"],
      ["--param", "region=uk"],
      ["--base-url", `${server.url}/other`],
    ];
    for (const flags of changes) await place.run([...server.args, "in.csv", "--cache", "c.db", ...flags]);
    assert.equal(server.requests.length, 3 * changes.length);
  });

  test("expires, and is pruned and cleared", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": ABC });
    const args = [...server.args, "in.csv", "--cache", "c.db"];
    await place.run(args);
    await sleep(20);
    await place.run([...args, "--cache-ttl", "10ms", "--limit", 1]);
    assert.equal(server.requests.length, 4);
    const { entries, expired, sources } = await stats(place);
    assert.deepEqual([entries, expired, sources], [3, 1, { google: 3 }]);
    assert.equal((await place.run(["cache", "prune", "c.db"])).stdout, "removed 1 answer\n");
    assert.equal((await place.run(["cache", "clear", "c.db"])).stdout, "removed 2 answers\n");
    assert.match((await place.run(["cache", "stats", "c.db"])).stdout, /entries: 0/);
    assert.doesNotMatch(place.read("c.db"), /Birch/);
    assertEnds(await place.run(["cache", "stats", "gone.db"]), 2, /no such file/);
  });

  test("is shared by processes that start together", async (t) => {
    const server = await google(t);
    const place = folder();
    const runs = [1, 2, 3, 4].map((n) => place.run([...server.args, "--cache", "c.db"], { input: addresses(500 * n) }));
    for (const [index, { rows }] of (await Promise.all(runs)).entries()) assertAnswered(rows, 500 * (index + 1));
    assert.equal((await stats(place)).entries, 2000);
  });

  test("and the journal are private, and hold no key even if the server repeats it", async (t) => {
    const server = await google(t, (address, { target }) => match(address, { echo: target }));
    const place = folder();
    await place.run([...server.args, "--key", "s3cret-value", "--cache", "c.db", "-o", "out.csv", "--max-lookups", 2], {
      input: ABC,
    });
    assert.deepEqual(readdirSync(place.cwd).sort(), ["c.db", "out.csv.partial", "out.csv.resume"]);
    for (const name of readdirSync(place.cwd)) {
      assert.equal(statSync(place.path(name)).mode & 0o077, 0, name);
      assert.match(place.read(name), /Birch/);
      assert.doesNotMatch(place.read(name), /s3cret/);
    }
  });

  test("refuses, and leaves alone, a file that is damaged, newer or not ours", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": addresses(200) });
    await place.run([...server.args, "in.csv", "--cache", "c.db"]);
    const good = place.bytes("c.db");
    const changed = (at, byte) => Buffer.from(good).fill(byte, at, at + 1);
    new Database(place.path("other.db")).exec("CREATE TABLE answers (x)");
    const CASES = [
      [ABC.repeat(50), /not a geosluice cache/],
      ["x", /not a geosluice cache/],
      [place.bytes("other.db"), /not a geosluice cache/],
      [changed(63, 99), /format 99, from a newer geosluice/],
      [good.subarray(0, good.length / 2), /is damaged/],
      [good.subarray(0, -100), /is damaged/],
      [changed(good.indexOf("77 Larch Row"), 0x31), /is damaged/],
      [changed(good.indexOf("77 Larch Row"), 0xff), /is damaged/],
    ];
    for (const [bytes, message] of CASES) {
      for (const [name, flags] of [
        ["bad.db", ["--cache", "bad.db"]],
        ["o.csv.resume", ["-o", "o.csv"]],
      ]) {
        place.write(name, bytes);
        assertEnds(await place.run([...server.args, "in.csv", ...flags]), 2, message);
        assert.ok(place.bytes(name).equals(Buffer.from(bytes)));
      }
    }
    assert.equal(server.requests.length, 200);
  });

  for (const version of readdirSync(join(ROOT, "fixtures/stores")).filter((name) => name.startsWith("v"))) {
    test(`of format ${version}, and its journal, open whole`, async () => {
      for (const flags of [
        ["--cache", "cache.db"],
        ["-o", "stopped.csv"],
        ["-o", "killed.csv"],
      ]) {
        const place = folder();
        cpSync(join(ROOT, "fixtures/stores", version), place.cwd, { recursive: true });
        const result = await place.run([
          "geocode",
          "input.csv",
          "--config",
          "config.json",
          "--max-lookups",
          0,
          "--cache-ttl",
          "99999d",
          ...flags,
        ]);
        assertEnds(result, 0);
        // Version 1 took an answer outside --country for ok. The stored answer is the same; only its judgement differs.
        const expected = csvRows(place.read("expected.csv")).map((row) =>
          row.land === "DE" && row.geo_country_code === "US" ? { ...row, geo_status: "imprecise" } : row,
        );
        assert.deepEqual(csvRows(result.stdout || place.read(flags[1])), expected);
      }
    });
  }
});

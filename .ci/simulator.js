// Whole jobs against the reference simulator of Google's API, and on the real address files.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { assertAnswered, assertEnds } from "../test/support/assertions.js";
import { addresses, column, csvRows, folder, run } from "../test/support/cli.js";

const data = (path) => resolve(process.argv[2], path);

async function simulator(t, flags = "") {
  const child = spawn(process.execPath, [data("simulator.mjs"), ...flags.split(" ").filter(Boolean)]);
  t.after(() => child.kill());
  const url = String((await once(child.stdout, "data"))[0]).trim();
  return {
    url,
    stop: () => child.kill() && once(child, "exit"),
    args: ["geocode", "--provider", "google", "--base-url", url],
    stats: async () => (await fetch(`${url}/stats`)).json(),
  };
}

/** The quota's use is only shown, since it depends on the machine's load. Without a pace, two requests in three are refused. */
async function assertKeepsToQuota(t, { stats }) {
  const { busy_ms, throttled, requests } = await stats();
  const use = 4000 / (0.2 * busy_ms);
  t.diagnostic(`quota use ${use.toFixed(3)}, ${((100 * throttled) / requests).toFixed(1)}% throttled`);
  assert.ok(throttled / requests <= 0.1);
}

const METERED = "--latency 50 --sigma 0.3 --quota 200 --meter";

async function assertEchoed({ url }, count, flags = []) {
  const args = ["enrich", "--url", `${url}/echo?q={address}`, "--select", "echo=query.q", ...flags];
  const { rows } = await run(args, { input: addresses(count) });
  assert.deepEqual(column(rows, "echo"), column(csvRows(addresses(count)), "address"));
}

for (const meter of ["bucket", "fixed", "sliding"]) {
  test(`keeps to the quota of a ${meter} meter`, async (t) => {
    const server = await simulator(t, `${METERED} ${meter}`);
    assertAnswered((await run(server.args, { input: addresses(4000) })).rows, 4000);
    await assertKeepsToQuota(t, server);
  });

  test(`enrich keeps to the quota of a ${meter} meter`, async (t) => {
    const server = await simulator(t, `${METERED} ${meter}`);
    await assertEchoed(server, 4000);
    await assertKeepsToQuota(t, server);
  });

  test(`enrich is never throttled under --rate by a ${meter} meter`, async (t) => {
    const server = await simulator(t, `${METERED} ${meter}`);
    await assertEchoed(server, 1000, ["--rate", "180/s"]);
    assert.equal((await server.stats()).throttled, 0);
  });

  test(`is never throttled under --rate by a ${meter} meter`, async (t) => {
    const { args, stats } = await simulator(t, `${METERED} ${meter}`);
    assertAnswered((await run([...args, "--rate", "180/s"], { input: addresses(1000) })).rows, 1000);
    assert.equal((await stats()).throttled, 0);
  });
}

test("loses no row to one fault in ten", async (t) => {
  const { args } = await simulator(t, "--faults 0.1");
  assertAnswered((await run(args, { input: addresses(2000) })).rows, 2000);
});

test("finishes 1,800 rows in four days of 500", async (t) => {
  const place = folder({ "in.csv": addresses(1800) });
  const codes = [];
  let [port, answers] = [0, 0];
  for (let day = 0; day < 4; day++) {
    const server = await simulator(t, `--daily 500 --port ${port}`);
    port = new URL(server.url).port;
    codes.push((await place.run([...server.args, "in.csv", "-o", "out.csv"])).code);
    answers += (await server.stats()).answered;
    await server.stop();
  }
  assert.deepEqual([codes, answers], [[75, 75, 75, 0], 1800]);
  assertAnswered(csvRows(place.read("out.csv")), 1800);
});

for (const { file, rows, address_columns } of JSON.parse(readFileSync(data("addresses/index.json"), "utf8"))) {
  test(`${file} goes through whole, with nothing told`, async (t) => {
    const result = await run([
      ...(await simulator(t)).args,
      data(`addresses/${file}`),
      "--fields",
      "+query",
      "--to",
      "ndjson",
    ]);
    assertEnds(result, 0);
    assert.equal(result.rows.length, rows);
    for (const row of result.rows.filter(({ geo_status }) => geo_status !== "skipped")) {
      assert.equal(row.geo_formatted.toLowerCase(), row.geo_query.toLowerCase());
      const words = address_columns.flatMap((name) => row[name].match(/\p{L}{5,}|\d+/gu) ?? []);
      assert.ok(
        words.every((word) => row.geo_query.includes(word)) && !row.geo_query.includes("\uFFFD"),
        row.geo_query,
      );
    }
    t.diagnostic(`${result.stderr.match(/--address.*/)}; ${result.stderr.trim().split("\n").at(-1)}`);
  });
}

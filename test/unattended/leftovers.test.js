// What stays of a journal when a run ends its job.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { addresses, column, folder } from "../support/cli.js";
import { google, serve } from "../support/server.js";
import { DAY_MS, hasJournal, ids, JOB, later, output } from "./support.js";

describe("a run that ends its job", { concurrency: 3 }, () => {
  test("leaves a longer job's places, but no journal after an edit", async (t) => {
    const server = await google(t);
    const place = folder();
    const run = (input, ...flags) => place.run([...server.args, "-o", "out.csv", ...flags], { input });
    assertEnds(await run(addresses(10), "--max-lookups", 8), 75);
    assertEnds(await run(addresses(6)), 0, /stays, with 2 answers that this run did not need/);
    assert.doesNotMatch((await run(addresses(1), "--language", "fr")).stderr, /Resuming/);
    assertEnds(await run(addresses(10).replace("3 Larch", "3 Maple")), 0, /up to 8 answers/);
    assert.deepEqual([server.requests.length, hasJournal(place)], [12, false]);
  });

  test("takes its own answers of enrich with it, and gives the rest no more time", async (t) => {
    const server = await serve(t, () => ({ body: {} }));
    const place = folder({ "in.csv": ids(6) });
    const run = (day, ...flags) =>
      place.run(["enrich", ...JOB, "--url", `${server.url}/{id}`, ...flags], { env: later(day * DAY_MS) });
    assertEnds(await run(0, "--max-lookups", 5), 75);
    place.write("in.csv", ids(2));
    const seen = [];
    for (const day of [1, 20, 31]) {
      assertEnds(await run(day), 0);
      seen.push([server.requests.length, hasJournal(place)].join());
    }
    assert.deepEqual(seen, ["5,true", "7,true", "9,false"]);
  });

  test("takes the answers of the rows that --update finds done", async (t) => {
    const server = await google(t, (_, { number }) => (number === 2 ? { status: 500 } : undefined));
    const place = folder({ "out.csv": addresses(5) });
    const args = [...server.args, "out.csv", "-o", "out.csv", "--retries", 0, "--no-dedupe"];
    assertEnds(await place.run(args), 1);
    assertEnds(await place.run([...args, "--update"]), 0);
    assert.equal(hasJournal(place), false);
  });

  test("keeps its answers after a --select that is always null, but only for another --select", async (t) => {
    const server = await serve(t, () => ({ body: { staff: 3 } }));
    const place = folder({ "in.csv": ids(2) });
    const run = (path) => place.run(["enrich", ...JOB, "--url", `${server.url}/{id}`, "--select", `n=${path}`]);
    for (const _ of [1, 2]) assertEnds(await run("staf"), 0, /for a run with another --select/);
    assertEnds(await run("staff"), 0);
    assert.deepEqual([column(output(place), "n"), server.requests.length, hasJournal(place)], [["3", "3"], 4, false]);
  });

  test("but cannot write its summary keeps its journal, or in place asks for no rerun", async (t) => {
    const place = folder({ "in.csv": addresses(1) });
    const server = await google(t, () => rmSync(place.path("logs"), { recursive: true }));
    const run = (...files) => {
      mkdirSync(place.path("logs"));
      return place.run([...server.args, ...files, "--summary", "logs/s.json"]);
    };
    if (existsSync("/dev/full")) assertEnds(await place.run([...server.args, ...JOB, "--summary", "/dev/full"]), 2);
    assert.equal(server.requests.length, 0);
    assertEnds(await run(...JOB), 2, /cannot write logs\/s\.json.*\n.*saved in out\.csv\.resume/);
    assert.ok(hasJournal(place));
    assertEnds(await run("in.csv", "-o", "in.csv"), 0, /do not run it again/);
  });
});

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { examples, PAGES, readPage } from "../support/manual.js";
import { google, NO_MATCH, QUOTA_SPENT } from "../support/server.js";

/** These run beside the other tests of their command. */
const TESTED_ELSEWHERE = /\/(enrich|library|map|report|reverse|shards)\.md$/;

for (const page of PAGES.filter((name) => !TESTED_ELSEWHERE.test(name))) {
  const { commands, runAll } = examples(page);
  if (commands.length > 0) test(`the examples of ${page} run`, async (t) => void (await runAll((await google(t)).url)));
}

/** The guide's job against a server on loopback, with a cap of two look-ups for its three rows. */
async function unattendedJob(t, decide) {
  const server = await google(t, decide);
  const job = examples("docs/guides/cron-and-ci.md", { "key.txt": "k3y\n" });
  const config = { ...JSON.parse(job.place.read("job.json")), "max-lookups": 2, "base-url": server.url };
  job.place.write("job.json", JSON.stringify(config));
  return { ...job, server, isDone: () => existsSync(job.place.path("located.csv")) };
}

test("the cron line is silent at the cap, reports an outage, and finishes without paying twice", async (t) => {
  let isDown = false;
  const job = await unattendedJob(t, () => (isDown ? { status: 503, headers: { "retry-after": "3600" } } : undefined));
  const [, line] = /^0 3 \* \* \* cd \S+ && (.*)/m.exec(job.bodies("crontab")[0]);
  const mail = async () => {
    const { stdout, stderr } = await job.runLine(line);
    return stdout + stderr;
  };
  assert.deepEqual([await mail(), job.isDone()], ["", false]);
  isDown = true;
  assert.match(await mail(), /"stopped":"unavailable"/);
  isDown = false;
  assert.deepEqual([await mail(), job.isDone()], ["", true]);
  assert.equal(job.server.requests.length, 4);
});

test("the CI step passes at the cap, and fails for a spent quota or too few matches", async (t) => {
  let reply;
  const job = await unattendedJob(t, () => reply);
  const [, line] = /^- run: (.*)/m.exec(readPage("docs/guides/cron-and-ci.md"));
  assertEnds(await job.runLine(line), 0, /stopped at --max-lookups/);
  reply = QUOTA_SPENT;
  assertEnds(await job.runLine(line), 1, /quota is spent/);
  reply = NO_MATCH;
  assertEnds(await job.runLine(line), 1, /below --min-match/);
});

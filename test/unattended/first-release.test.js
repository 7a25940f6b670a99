import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { folder, ROOT } from "../support/cli.js";
import { later } from "./support.js";

const FIXTURES = join(ROOT, "fixtures/stores/v1/jobs");
const { writtenAt, env, jobs } = JSON.parse(readFileSync(join(FIXTURES, "jobs.json"), "utf8"));
const nextDay = { ...env, ...later(Date.parse(writtenAt) + 86_400_000 - Date.now()) };

function copy() {
  const place = folder();
  cpSync(FIXTURES, place.cwd, { recursive: true });
  return place;
}

describe("what the first release stored", { concurrency: 3 }, () => {
  for (const [name, args] of Object.entries(jobs)) {
    test(`for the job "${name}" is reused, with no request`, async () => {
      const place = copy();
      const job = [...args, "input.csv", "--max-lookups", 0];
      assertEnds(await place.run([...job, "-o", `${name}.csv`], { env: nextDay }), 0, /3 answers to reuse/);
      assert.equal(place.read(`${name}.csv`), place.read(`${name}.expected.csv`));
      if (name === "map" || name === "keyword") return;
      const cached = await place.run([...job, "--cache", "cache.db"], { env: nextDay });
      assert.equal(cached.stdout, place.read(`${name}.expected.csv`));
    });
  }

  test("goes on under a new token, once a run has had the old one", async () => {
    const place = copy();
    place.write("longer.csv", `${place.read("input.csv")}4,4 Dogwood Way\n`);
    const job = [...jobs.post, "--max-lookups", 0, "-o", "post.csv"];
    assertEnds(await place.run([...job, "longer.csv"], { env: nextDay }), 75);
    assertEnds(await place.run([...job, "input.csv"], { env: { ...nextDay, TOKEN: "invented-token-0002" } }), 0);
    assert.equal(place.read("post.csv"), place.read("post.expected.csv"));
  });
});

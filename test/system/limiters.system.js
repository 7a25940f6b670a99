// Real rate limiters in front of a loopback server. How much of each limit is used is measured in bench/.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { addresses, column, run, sleep } from "../support/cli.js";
import { LIMITERS, startLimiter } from "../support/limiters.js";
import { google } from "../support/server.js";

const ROWS = 600;

async function behind(t, limiter) {
  const server = await google(t, () => sleep(20));
  const { url, stop } = await startLimiter(limiter, server.url);
  t.after(stop);
  return { url, stop, requests: server.requests };
}

describe("behind a real limiter, no row is lost or paid for twice", { concurrency: 3 }, () => {
  for (const limiter of LIMITERS) {
    test(`geocode, ${limiter.name}`, async (t) => {
      const { url, stop, requests } = await behind(t, limiter);
      const args = ["geocode", "--provider", "google", "--base-url", url, "--retries", 0];
      const result = await run(args, { input: addresses(ROWS) });
      assertEnds(result, 0);
      assertAnswered(result.rows, ROWS);
      assert.equal(requests.length, ROWS);
      const log = await stop();
      // The limiter with headers need never refuse.
      assert.ok(
        log.length < 1.3 * ROWS && log.length >= ROWS + Number(!limiter.name.startsWith("express")),
        `${log.length} requests`,
      );
    });
  }

  for (const limiter of LIMITERS.filter(({ name }) => /burst 20, 503|403/.test(name))) {
    test(`enrich, ${limiter.name}`, async (t) => {
      const { url } = await behind(t, limiter);
      const args = ["enrich", "--url", `${url}/?address={address}`, "--select", "label=results[0].formatted_address"];
      const { rows } = await run([...args, "--retries", 0], { input: addresses(ROWS) });
      assert.deepEqual([rows.length, column(rows, "label")], [ROWS, column(rows, "address")]);
    });
  }
});

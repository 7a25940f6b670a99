import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { examples } from "../support/manual.js";
import { PASSWORD, redis } from "../support/redis.js";
import { google } from "../support/server.js";

test("the manual's Redis example pays once in two runs", async (t) => {
  const [{ port }, server] = await Promise.all([redis(t), google(t)]);
  const { bodies, runLine } = examples("docs/redis.md");
  const script = bodies("sh")[0]
    .replace("your-password", PASSWORD)
    .replaceAll("cache.internal", `127.0.0.1:${port}`)
    .replace("--provider", `--base-url ${server.url} --provider`);
  assertEnds(await runLine(script), 0);
  assertEnds(await runLine(script), 0, /3 known already/);
  assert.equal(server.requests.length, 3);
});

// What the command does differently when an engine sets GEOSLUICE_ENGINE. The adapters' own tests are in engines/.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { addresses, column, folder, run } from "../support/cli.js";
import { google } from "../support/server.js";

const engine = (settings) => ({ GEOSLUICE_ENGINE: JSON.stringify({ id: "job", ...settings }) });
const lines = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

test("a spent cap is the error of each row beyond it, which no later provider answers instead", async (t) => {
  const server = await google(t);
  const args = ["geocode", "--provider", "google,offline", "--base-url", `google=${server.url}`, "--key", "google=k"];
  const result = await run([...args, "--max-lookups", 2], { input: addresses(5, 4), env: engine() });
  assertEnds(result, 1, /max_lookups=2 is spent, so/);
  assert.deepEqual(column(result.rows, "geo_status"), ["ok", "ok", "error", "error", "ok"]);
  assert.equal(result.rows[2].geo_error, "not sent: max_lookups=2 is spent");
  assert.equal(server.requests.length, 2);
});

test("the description has the guess, and a worker keeps to it whatever its first rows hold", async () => {
  const input = lines({ id: null, at: { street: null, city: null }, country: null });
  const { stdout } = await run(["geocode", "--fields", "query", "--describe"], { input, env: engine() });
  const { reads, writes, guessedAddress } = JSON.parse(stdout);
  assert.deepEqual([reads, writes], [["at.street", "at.city", "country"], ["geo_query"]]);
  const rows = lines({ at: null, country: "France" }, { at: { city: "Lyon" } });
  const env = engine({ columns: reads, guessedAddress });
  assert.deepEqual((await run(["geocode", "--fields", "query"], { input: rows, env })).rows, [
    { at: null, country: "France", geo_query: null },
    { at: { city: "Lyon" }, geo_query: "Lyon" },
  ]);
});

test("the rows of a failed chunk carry its reason", async () => {
  const place = folder({ "fn.mjs": "export default ({ values }) => values.map((text) => text.trim() || null)" });
  const args = ["map", "--fn", "fn.mjs", "--from", "a", "--into", "b", "--batch-size", 1, "--retries", 0];
  const { rows } = await place.run(args, { input: lines({ a: "" }, { a: 1 }), env: engine() });
  assert.deepEqual(rows[0], { a: "", b: null });
  assert.match(rows[1].$error, /chunk 1, rows 1-1 failed: text.trim is not a function/);
});

test("a value of the variable that is no job is refused", async () => {
  assertEnds(await run(["geocode"], { input: addresses(1), env: { GEOSLUICE_ENGINE: "spark" } }), 2, /unset it/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { google } from "../support/server.js";
import { run } from "../support/warm.js";

test("input values keep every digit and their order, and added ones are typed", async (t) => {
  const { args } = await google(t);
  const members =
    '"id":9007199254740993,"price":1.10,"7":{"b":[1e3,"}"],"1":null},"zip":"02199","address":"100 Alder Way"';
  const fields = ["--fields", "lat,postcode,error,cached,attempts"];
  const json = await run([...args, ...fields, "--address", "address"], { input: `{${members}}\n` });
  assert.equal(
    json.stdout,
    `{${members},"geo_lat":1,"geo_postcode":"05001","geo_error":null,"geo_cached":false,"geo_attempts":1}\n`,
  );
  const csv = await run([...args, "--fields", "postcode", "--to", "csv"], { input: `{${members}}\n` });
  assert.equal(
    csv.stdout.split("\n")[1],
    '9007199254740993,1.10,"{""b"":[1e3,""}""],""1"":null}",02199,100 Alder Way,05001',
  );
});

test("a line that is no object is an error row with its line and text", async () => {
  const deep = (levels) => `{"city":"Bern","a":${"[".repeat(levels - 1)}${"]".repeat(levels - 1)}}`;
  const input = ['{"city":"Lyon"}', "", '{"city":"Os', "[1]", deep(257), deep(256), '{"city":null}', "{}"].join("\n");
  const result = await run(["geocode"], { input });
  assertEnds(result, 1);
  assert.deepEqual(column(result.rows, "geo_status"), ["ok", "error", "error", "error", "ok", "skipped", "skipped"]);
  assert.match(result.rows[1].geo_error, /line 3: not valid JSON: \{"city":"Os$/);
  assert.match(result.rows[3].geo_error, /limit of 256/);
});

test("a broken first line is an error row too", async () => {
  const { rows } = await run(["geocode"], { input: '{broken\n{"city":"Lyon"}\n' });
  assert.deepEqual(column(rows, "geo_status"), ["error", "ok"]);
});

test("a key that first appears after the first bundle stops a table, unless --keep says what to do", async () => {
  const input = '{"city":"Lyon"}\n{"city":"Oslo","a":1}\n{"city":"Bern","late":2}\n';
  const args = ["geocode", "--bundle-size", 2, "--fields", "status"];
  const stopped = await run([...args, "--to", "csv"], { input });
  assertEnds(stopped, 2, /line 3: the key "late".*--keep/);
  assert.equal(stopped.stdout, "city,a,geo_status\nLyon,,ok\nOslo,1,ok\n");
  assert.equal(
    (await run([...args, "--to", "csv", "--keep", "city,late"], { input })).stdout,
    "city,late,geo_status\nLyon,,ok\nOslo,,ok\nBern,2,ok\n",
  );
  assert.equal((await run(args, { input })).rows[2].late, 2);
});

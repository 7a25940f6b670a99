import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { batched } from "../../dist/flow/batches.js";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, jsonRows, start, until } from "../support/cli.js";
import { steadyClock } from "../support/clock.js";
import { serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";

/** Speaks as the Census batch endpoint does. `alter(lines, addresses)` returns other lines, or a whole reply. */
async function census(t, alter = (lines) => lines) {
  const batches = [];
  const server = await serve(t, ({ body }) => {
    const rows = parse(/filename=.*?\r\n\r\n(.*?)\r\n--/s.exec(body)[1], { skip_empty_lines: true });
    batches.push(rows.map(([, street]) => street));
    const lines = rows.map(
      ([id, street]) => `"${id}","${street}, , , ","Match","Exact","${street}","-72.5,44.1","1","L"`,
    );
    const reply = alter(lines, batches.at(-1));
    return Array.isArray(reply) ? { body: reply.join("\n") } : reply;
  });
  return { batches, args: ["geocode", "--provider", "census", "--base-url", server.url] };
}

async function mapbox(t, alter = (items) => items) {
  const feature = (q) => ({
    geometry: { coordinates: [1, 2] },
    properties: { full_address: q, feature_type: "street" },
  });
  const server = await serve(t, ({ body }) => ({
    body: { batch: alter(JSON.parse(body).map(({ q }) => ({ type: "FeatureCollection", features: [feature(q)] }))) },
  }));
  return Object.assign(server, { args: ["geocode", "--provider", "mapbox", "--base-url", server.url] });
}

test("batches are split, hold each distinct address once, and count as their look-ups", async (t) => {
  const { args, batches } = await census(t);
  const place = folder();
  const result = await place.run([...args, "--batch-size", 100, "--summary", "s.json"], { input: addresses(500, 250) });
  assertAnswered(result.rows, 500);
  assert.deepEqual(column(batches, "length").sort(), [100, 100, 50]);
  const { lookups, requests } = JSON.parse(place.read("s.json"));
  assert.deepEqual([lookups, requests], [250, 3]);
});

test("a reply that is reordered and short is joined by id, and the missing row is asked again", async (t) => {
  const { args, batches } = await census(t, (lines) => (lines.length === 3 ? [lines[2], lines[0]] : lines));
  assertAnswered((await run(args, { input: ABC })).rows, 3);
  assert.deepEqual(batches[1], ["2 Birch Way"]);
});

test("a row that never comes back is an error of its own", async (t) => {
  const { args } = await census(t, (lines) => lines.filter((line) => !line.includes("Birch")));
  const result = await run([...args, "--retries", 1], { input: ABC });
  assertEnds(result, 1);
  assert.deepEqual(column(result.rows, "geo_formatted"), ["1 Alder Way", "", "3 Cedar Way"]);
});

test("a short reply without ids moves no answer", async (t) => {
  const { args } = await mapbox(t, (items) => (items.length > 1 ? items.slice(1) : items));
  assertAnswered((await run(args, { input: ABC })).rows, 3);
});

for (const status of [400, 500]) {
  test(`one row that gets its batch a ${status} does not sink the others`, async (t) => {
    const refusal = { status, body: { errors: ["Address is unusable"] } };
    const { args, batches } = await census(t, (lines, asked) => (asked.includes("20 Larch Row") ? refusal : lines));
    const result = await run([...args, "--retries", 1], { input: addresses(64) });
    assertEnds(result, 1);
    assert.deepEqual(
      column(
        result.rows.filter((row) => row.geo_formatted !== row.address),
        "id",
      ),
      ["20"],
    );
    assert.ok(batches.length <= 20, `${batches.length} calls`);
  });
}

test("--max-lookups counts queries, and the next run goes on", async (t) => {
  const { args, batches } = await census(t);
  const place = folder({ "in.csv": addresses(30) });
  const command = [...args, "in.csv", "-o", "out.csv", "--max-lookups", 17];
  assertEnds(await place.run(command), 75);
  assertEnds(await place.run(command), 0);
  assert.deepEqual(column(batches, "length"), [17, 13]);
});

test("a rate counts each query where the provider does", async (t) => {
  const server = await mapbox(t);
  const args = [...server.args, "--rate", "10/s", "--concurrency", 1];
  assertAnswered((await run(args, { input: addresses(20), env: steadyClock().env })).rows, 20);
  assert.deepEqual(
    server.requests.map(({ body }) => JSON.parse(body).length),
    [10, 10],
  );
  assert.ok(server.requests[1].at - server.requests[0].at > 700);
});

test("a line in an open pipe does not wait for a full batch", async (t) => {
  const { child, seen, done } = start([...(await census(t)).args, "--format", "ndjson"]);
  child.stdin.write('{"address":"1 Alder Way"}\n');
  await until(() => seen.stdout.endsWith("\n"));
  child.stdin.end();
  assert.equal(jsonRows((await done).stdout)[0].geo_status, "ok");
});

test("whatever is dropped or refused, each query gets its own answer or none", async () => {
  const fates = fc.array(fc.constantFrom("good", "good", "spoils", "lost", "lost once"), {
    minLength: 1,
    maxLength: 40,
  });
  const property = fc.asyncProperty(fates, async (fate) => {
    const seen = new Set();
    let lookups = 0;
    const stats = { attempts: 1, waitMs: 0, timeMs: 0, cached: false };
    const askMany = async (queries, call) => {
      lookups += call.lookups;
      if (queries.some((query) => fate[query] === "spoils"))
        return { outcome: { kind: "rejected", reason: "" }, stats };
      const answer = queries.map((query) => {
        const lost = fate[query] === "lost" || (fate[query] === "lost once" && !seen.has(query));
        seen.add(query);
        return lost ? undefined : { kind: "answer", answer: query };
      });
      return { outcome: { kind: "answer", answer }, stats };
    };
    const ask = batched(askMany, { size: fate.length, linger: 0, retries: 2 });
    const results = await Promise.all(fate.map((_, query) => ask(query)));
    const expected = fate.map((kind, query) => (kind === "good" || kind === "lost once" ? query : undefined));
    assert.deepEqual(
      results.map(({ outcome }) => outcome.answer),
      expected,
    );
    assert.equal(lookups, fate.length);
  });
  await fc.assert(property, { seed: 5, numRuns: 200 });
});

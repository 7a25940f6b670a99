import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { addresses, column, folder, run, sleep, start, until } from "../support/cli.js";
import { google } from "../support/server.js";

test("the pool is bounded, kept alive, and stays full across bundles", async (t) => {
  const server = await google(t, async () => {
    await until(() => server.peak >= 32);
    await sleep(2);
  });
  const result = await run([...server.args, "--bundle-size", 5], { input: addresses(600) });
  assertAnswered(result.rows, 600);
  assert.deepEqual([server.peak, server.connections], [32, 32]);
});

test("a slow row stalls no other, and --unordered writes them before it", async (t) => {
  for (const flags of [[], ["--unordered"]]) {
    const server = await google(t, async (address) => {
      if (address !== "1 Larch Row") return;
      await until(() => server.requests.length === 300);
      if (flags.length > 0) await until(() => seen.stdout.match(/,ok,/g)?.length === 299);
      else await sleep(200);
    });
    const { child, seen, done } = start([...server.args, "--bundle-size", 10, ...flags]);
    child.stdin.end(addresses(300));
    const { rows } = await done;
    assert.equal(column(rows, "id").indexOf("1"), flags.length > 0 ? 299 : 0);
    assertAnswered(
      rows.toSorted((a, b) => a.id - b.id),
      300,
    );
  }
});

const LINES = {
  csv: ["id,address\r\n", (n) => `${n},"${n} Larch Row"\r\n`],
  ndjson: ["", (n) => `{"id":${n},"address":"${n} Larch Row"}\n`],
  text: ["", (n) => `${n} Larch Row\n`],
};

for (const [format, [head, line]] of Object.entries(LINES)) {
  test(`a ${format} line on an open pipe is answered without the next`, async (t) => {
    const { child, seen, done } = start((await google(t)).args);
    child.stdin.write(head);
    for (const n of [1, 2, 3]) {
      child.stdin.write(line(n));
      await until(() => seen.stdout.split(`${n} Larch Row`).length === 3);
    }
    child.stdin.end();
    const result = await done;
    assertEnds(result, 0);
    assert.equal(result.rows.length, 3);
  });
}

test("--limit ends the run though the pipe stays open", async (t) => {
  const server = await google(t);
  const { child, done } = start([...server.args, "--limit", 2]);
  child.stdin.write(addresses(5));
  assertAnswered((await done).rows, 2);
  assert.equal(server.requests.length, 2);
});

test("a reader that stalls stops the spending, and one that leaves ends the run quietly", async (t) => {
  const server = await google(t);
  const { child, done } = folder({ "in.csv": addresses(50_000) }).start([
    ...server.args,
    "in.csv",
    "--bundle-size",
    100,
    "--fields",
    "raw",
  ]);
  child.stdout.pause();
  await until(() => server.requests.length > 0);
  for (let before; before !== server.requests.length; await sleep(500)) before = server.requests.length;
  child.stdout.destroy();
  const result = await done;
  assertEnds(result, 0);
  assert.doesNotMatch(result.stderr, /pipe/i);
  assert.ok(server.requests.length < 6000, `${server.requests.length} requests`);
});

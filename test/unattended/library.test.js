import assert from "node:assert/strict";
import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { test } from "node:test";
import { geocode } from "../../dist/index.js";
import { folder, until } from "../support/cli.js";
import { google } from "../support/server.js";

async function all(rows) {
  const found = [];
  for await (const row of rows) found.push(row);
  return found;
}

test("the caller's iterator is closed, however the run ends", async (t) => {
  const options = { provider: "google", baseUrl: (await google(t)).url };
  for (const more of [{}, { address: "street" }, { nonsense: 1 }, { signal: AbortSignal.abort() }]) {
    for (const symbol of [Symbol.iterator, Symbol.asyncIterator]) {
      let closings = 0;
      const cursor = { next: () => ({ value: { address: "1 Alder Way" } }), return: () => ({ done: ++closings }) };
      const rows = geocode({ [symbol]: () => cursor }, { ...options, ...more, bundleSize: 10 });
      await rows.next().then(
        () => rows.return(),
        () => {},
      );
      assert.equal(closings, 1);
    }
  }
});

test("answers in flight at an abort reach the cache", async (t) => {
  const stop = new AbortController();
  const server = await google(t, () => until(() => stop.signal.aborted));
  const options = { provider: "google", baseUrl: server.url, cache: folder().path("c.db") };
  const rows = [{ address: "1 Alder Way" }, { address: "2 Birch Way" }];
  until(() => server.requests.length === 2).then(() => stop.abort());
  await assert.rejects(all(geocode(rows, { ...options, signal: stop.signal })), { name: "AbortError" });
  await all(geocode(rows, options));
  assert.equal(server.requests.length, 2);
});

test("a finished run holds no file open", { skip: !existsSync("/proc/self/fd") }, async (t) => {
  const options = { provider: "google", baseUrl: (await google(t)).url, cache: folder().path("held.db") };
  await all(geocode([{ address: "1 Alder Way" }], options));
  const links = readdirSync("/proc/self/fd").map((fd) => `/proc/self/fd/${fd}`);
  const open = links.filter(existsSync).map((link) => readlinkSync(link));
  assert.deepEqual(
    open.filter((path) => /held\.db|geosluice-/.test(path)),
    [],
  );
});

test("a value that only passes through is not touched, and one that makes the query is read", async (t) => {
  const server = await google(t);
  const touched = [];
  const spy = (name) => () => touched.push(name);
  const passing = {
    entity: { toJSON: spy("toJSON") },
    lazy: Object.defineProperty({}, "orders", { get: spy("getter"), enumerable: true }),
    proxy: new Proxy({}, { ownKeys: spy("keys"), has: spy("has") }),
  };
  const options = { provider: "google", baseUrl: server.url };
  const [row] = await all(geocode([{ ...passing, at: { street: "1 Alder Way", city: "Elm" } }], options));
  assert.deepEqual([touched, row.entity === passing.entity], [[], true]);
  await all(geocode([{ shop: { toJSON: () => ({ street: "2 Birch Way" }) } }], { ...options, address: "shop.street" }));
  assert.deepEqual(server.asked(), ["1 Alder Way, Elm", "2 Birch Way"]);
});

test("the caller's iterator is closed if no row is pulled, and after an abort though nobody pulls", async (t) => {
  const options = { provider: "google", baseUrl: (await google(t)).url, bundleSize: 10 };
  let closings = 0;
  const value = { address: "1 Alder Way", note: undefined };
  const source = { [Symbol.iterator]: () => ({ next: () => ({ value }), return: () => ({ done: ++closings }) }) };
  await geocode(source, options).return();
  assert.equal(closings, 1);
  const stop = new AbortController();
  const rows = geocode(source, { ...options, signal: stop.signal });
  assert.ok("note" in (await rows.next()).value);
  stop.abort();
  await until(() => closings === 2);
  await assert.rejects(rows.next(), { name: "AbortError" });
});

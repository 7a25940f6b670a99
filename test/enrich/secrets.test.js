import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { api, ids } from "./api.js";

const MARK = "Zq81xWv3";
const SECRET = `${MARK}/+"k=`;
const ENV = { S: SECRET };

for (const [name, path, flags] of [
  ["a variable", "/{env:S}/{id}?s={env:S}", ["--header", "X-Any: {env:S}", "--body", '{"s":"{env:S}"}']],
  ["a written header", "/{id}", ["--header", `Authorization: Bearer ${SECRET}`, "--header", `X-Api-Key: ${MARK}other`]],
  ["a written parameter", `/{id}?api_key=${encodeURIComponent(SECRET)}`, []],
  ["a written form", "/{id}", ["--body", `id={id}&password=${encodeURIComponent(SECRET)}`]],
  ["a written JSON body", "/{id}", ["--body", `{"id":{id},"auth":{"apiKey":${JSON.stringify(SECRET)}}}`]],
]) {
  test(`a secret in ${name} is sent, but neither shown nor stored when the server repeats it`, async (t) => {
    const statuses = { 2: 400, 3: 500 };
    const { enrich, requests, place } = await api(t, (body) => ({ status: statuses[body.path.at(-1)], body }));
    const all = [...flags, "--select", "all=@", "--fields", "+raw", "--log-level", "debug", "--retries", 0];
    const dry = await enrich(path, [...all, "--dry-run"], ids(3), ENV);
    const real = await enrich(path, [...all, "--cache", "c.db", "-o", "out.csv"], ids(3), ENV);
    assertEnds(real, 1);
    assert.equal(requests.filter((request) => JSON.stringify(request).includes(MARK)).length, 3);
    const files = readdirSync(place.cwd);
    assert.ok(files.includes("out.csv.resume"));
    for (const text of [dry.stdout, dry.stderr, real.stderr, ...files.map(place.read)])
      assert.ok(!text.includes(MARK), text);
  });
}

test("a login in the URL goes as Basic, and is not shown", async (t) => {
  const { url, place, requests } = await api(t);
  const args = ["enrich", "--url", `${url.replace("//", `//me:${MARK}@`)}/{id}`, "--select", "h=headers.authorization"];
  const { stdout, stderr } = await place.run(args, { input: ids(1) });
  const token = btoa(`me:${MARK}`);
  assert.equal(requests[0].headers.authorization, `Basic ${token}`);
  assert.doesNotMatch(stdout + stderr, new RegExp(`${MARK}|${token}`));
});

test("a redirect takes secrets to the same host only", async (t) => {
  const other = await api(t);
  const targets = { "/1": "/here", "/2": `${other.url}/there`, "/3": `${other.url}/?s=${encodeURIComponent(SECRET)}` };
  const { enrich, requests } = await api(
    t,
    ({ path }) => targets[path] && { status: 307, headers: { location: targets[path] } },
  );
  const headers = ["X-Any: a{env:S}", `Authorization: ${MARK}too`, "X-Plain: 1"].flatMap((line) => ["--header", line]);
  const { rows } = await enrich("/{id}", headers, ids(3), ENV);
  assert.deepEqual(column(rows, "http_status"), ["ok", "ok", "error"]);
  assert.match(rows[2].http_error, /HTTP 307: .*secret to another host/);
  assert.equal(requests.find(({ path }) => path === "/here").headers["x-any"], `a${SECRET}`);
  assertEnds(await enrich("/2", ["--body", '{"s":"{env:S}","id":{id}}'], ids(1), ENV), 1);
  assert.deepEqual(
    other.requests.map(({ path, headers }) => [path, headers["x-plain"]]),
    [["/there", "1"]],
  );
  assert.ok(!JSON.stringify(other.requests).includes(MARK));
});

test("a JSON body's short key is data", async (t) => {
  const { enrich } = await api(t, () => ({ body: { field: "country" } }));
  const { rows } = await enrich("/", ["--body", '{"key":"country","value":{id}}', "--select", "f=field"], ids(1));
  assert.equal(rows[0].f, "country");
});

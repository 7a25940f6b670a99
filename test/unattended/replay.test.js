// A reply from the journal goes only to the question that it answered, and whole.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { isRenewable } from "../../dist/http/credentials.js";
import { assertEnds } from "../support/assertions.js";
import { column, folder } from "../support/cli.js";
import { serve } from "../support/server.js";
import { hasJournal, ids, JOB, output } from "./support.js";

const [OLD, NEW] = ["Zq81xWv3inventedA", "Zq81xWv3inventedB"];

/** A job whose function puts each id through `body`, in the order that `env.BACKWARDS` says. */
function mapJob({ url }, input, body) {
  const code = `export default async ({ values, http }) => {
    const { env } = process;
    const get = async (path, init) => (await http(new URL(path, "${url}"), init)).json();
    const ask = async (id) => { ${body} };
    const inOrder = (items) => (env.BACKWARDS ? items.toReversed() : items);
    const answers = [];
    for (const id of inOrder(values)) answers.push(await ask(id));
    return inOrder(answers);
  }`;
  const place = folder({ "in.csv": input, "fn.mjs": code });
  const args = ["map", ...JOB, "--fn", "fn.mjs", "--from", "id", "--into", "n", "--retries", 0];
  return {
    place,
    run: (env, ...flags) => place.run([...args, ...flags], { env }),
    ns: () => column(output(place), "n"),
  };
}

test("a value under a name that data has too is renewable only if it looks issued", () => {
  const issued = [OLD, "9f8c0d1e-77aa-4b1c-9d3e-5a6b7c8d9e0f"];
  const values = ["area", "PROJ-12", "population_density_2020", "totalFloorArea", ...issued];
  assert.deepEqual(
    values.filter((value) => isRenewable("key", value)),
    issued,
  );
  assert.ok(isRenewable("api_key", "area"));
});

describe("a resumed enrich", { concurrency: 3 }, () => {
  test("asks afresh under another word as its key, and redacts no such word", async (t) => {
    const server = await serve(t, ({ query }) => ({ body: { n: query.key } }));
    const place = folder({ "in.csv": ids(2) });
    const run = (key, ...flags) =>
      place.run(["enrich", ...JOB, "--url", `${server.url}/{id}?key=${key}`, "--select", "n=n", ...flags]);
    await run("elevation", "--max-lookups", 1);
    await run("population");
    assert.deepEqual(column(output(place), "n"), ["population", "population"]);
  });

  for (const [name, path, body] of [
    ["an XML element", "/", "<r><s:token>\n KEY\n</s:token><id>{id}</id></r>"],
    ["an XML attribute", "/", '<r password="KEY" id="{id}"/>'],
    ["a JSON list", "/", '{"credentials":["KEY"],"id":{id}}'],
    ["a path", "/{id};jsessionid=KEY", "x"],
  ]) {
    test(`goes on under a new token in ${name}, says so, and shows neither`, async (t) => {
      const server = await serve(t, (request) => ({ body: request }));
      const place = folder({ "in.csv": ids(2) });
      const args = ["enrich", ...JOB, "--url", server.url + path, "--body", body, "--fields", "raw"];
      const run = (key, ...flags) => place.run([...args.map((arg) => arg.replace("KEY", key)), ...flags]);
      await run(OLD, "--max-lookups", 1);
      assertEnds(await run(NEW), 0, /given under other credentials/);
      assert.equal(server.requests.length, 2);
      assert.doesNotMatch(place.read("out.csv"), /invented/);
    });
  }
});

describe("a resumed map", { concurrency: 3 }, () => {
  for (const name of ["key=PROJ-", "api_key=Zq81xWv3invented"]) {
    test(`gives no row another's reply, where requests differ only in ${name}…`, async (t) => {
      const server = await serve(t, ({ target }) => ({ body: { n: target.at(-1) } }));
      const { run, ns } = mapJob(server, "id\na\nb\n", `return (await get("/item?${name}" + id.charCodeAt())).n;`);
      assertEnds(await run({}, "--max-lookups", 1), 75);
      assertEnds(await run({ BACKWARDS: "1" }), 0);
      assert.deepEqual(ns(), ["7", "8"]);
    });
  }

  test("gets a link with today's key in it, and asks again for a reply that holds the key in another form", async (t) => {
    const server = await serve(t, ({ path, query: { api_key: key } }) => ({
      body: { next: `/detail${path}?api_key=${key}`, n: key.at(-1), trace: path === "/2" && btoa(key) },
    }));
    const body = 'return (await get((await get("/" + id + "?api_key=" + env.KEY)).next)).n;';
    const { place, run, ns } = mapJob(server, ids(2), body);
    assertEnds(await run({ KEY: OLD }, "--max-lookups", 2, "--batch-size", 1), 75);
    assert.ok(!place.bytes("out.csv.resume").includes(OLD));
    assertEnds(await run({ KEY: NEW }), 0);
    assert.deepEqual(ns(), ["B", "B"]);
    assert.deepEqual(column(server.requests, "path").slice(2), ["/detail/1", "/2", "/detail/2"]);
  });

  test("asks again for a reply whose cookie the function reads, and for no other", async (t) => {
    const server = await serve(t, () => ({ headers: { "set-cookie": "s=1" }, body: {} }));
    for (const [header, expected, requests] of [
      ["content-type", "application/json", 2],
      ["set-cookie", "s=1", 5],
    ]) {
      const { run, ns } = mapJob(
        server,
        ids(2),
        `return (await http("${server.url}/" + id)).headers.get("${header}");`,
      );
      await run({}, "--max-lookups", 1);
      assertEnds(await run({}), 0);
      assert.deepEqual([ns(), server.requests.length], [[expected, expected], requests]);
    }
  });

  test("finds its replies after a row is inserted and the chunks change, and hands none out twice", async (t) => {
    const server = await serve(t, ({ number }) => ({ body: { n: number } }));
    const body = 'return (await get("/orders/" + id, { method: "POST" })).n;';
    const { place, run, ns } = mapJob(server, "id\n1\n2\n3\n1\n5\n6\n", body);
    assertEnds(await run({}, "--max-lookups", 5, "--batch-size", 3), 75);
    place.write("in.csv", "id\n9\n1\n2\n3\n1\n5\n6\n");
    assertEnds(await run({}, "--batch-size", 2), 0);
    assert.deepEqual([new Set(ns()).size, server.requests.length, hasJournal(place)], [7, 7, false]);
  });

  test("leaves no reply of the chunks that it skipped", async (t) => {
    const server = await serve(t, () => ({ body: { n: 1 } }));
    const body = 'if (id === env.BAD) throw new Error("away"); return (await get("/" + id)).n + (await get("/all")).n;';
    const { place, run } = mapJob(server, ids(11), body);
    assertEnds(await run({ BAD: "11" }, "--batch-size", 5), 1);
    assertEnds(await run({}, "--batch-size", 5), 0);
    assert.deepEqual([server.requests.length, hasJournal(place)], [22, false]);
  });
});

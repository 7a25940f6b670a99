import assert from "node:assert/strict";
import { appendFileSync, existsSync, rmSync, symlinkSync } from "node:fs";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder } from "../support/cli.js";
import { google, NO_MATCH, serve } from "../support/server.js";
import { folder as warmFolder } from "../support/warm.js";
import { ids, JOB } from "./support.js";

const ROWS = '[{"address":"1 Alder Way"},{"address":"2 Birch Way"}]';
const FEATURES = '"features":[{"type":"Feature","properties":{"address":"1 Alder Way"},"geometry":null}]';

describe("in place", { concurrency: 3 }, () => {
  test("what would be lost is refused before anything is paid for", async (t) => {
    const server = await google(t);
    for (const [name, text, message, ...flags] of [
      ["a.json", `{"owner":"north","data":${ROWS}}`, /beside "data"/],
      ["b.json", `{"data":${ROWS},"notes":["x"]}`, /beside "data"/],
      ["c.geojson", `{"type":"FeatureCollection",${FEATURES},"name":"shops"}`, /beside "features"/],
      ["d.csv", `Our shops\n\n${ABC}`, /lines above its header/],
      ["e.csv", `${addresses(5000)}1,2,3\n`, /line 5002: 3 cells/],
      ["f.ndjson", `{"address":"1 Alder Way"}\n{"address":\n`, /line 2: not valid JSON/],
      ["h.json", `{"shops":${ROWS}}`, /the name "shops"/],
      ["i.ndjson", `{"address":"a","tel":1,"tel":2}\n`, /repeated key on line 1/],
      ["j.json", `[{"address":"a","n":NaN}]`, /NaN/],
      ["g.ndjson", `{"address":"a"}\n{"address":"b","late":1}\n`, /"late"/, "--keep", "address", "--bundle-size", 1],
    ]) {
      const place = warmFolder({ [name]: text });
      assertEnds(await place.run([...server.args, name, "-o", name, ...flags]), 2, message);
      assert.equal(place.read(name), text);
    }
    assert.equal(server.requests.length, 0);
  });

  test("a FeatureCollection, blank lines and a sep line are no loss", async (t) => {
    const { args } = await google(t);
    for (const [name, text] of [
      ["b.geojson", `{\n "type": "FeatureCollection",\n ${FEATURES}\n}`],
      ["c.csv", `sep=,\n,\n${ABC}`],
    ]) {
      const place = warmFolder({ [name]: text });
      assertEnds(await place.run([...args, name, "-o", name]), 0);
      assert.match(place.read(name), /geo_status/);
    }
  });

  test("a file that changes meanwhile is left alone, and the next run pays for the new row only", async (t) => {
    const place = folder({ "in.csv": ABC });
    const server = await google(
      t,
      (_, { number }) => void (number === 3 && appendFileSync(place.path("in.csv"), "4,4 New Way\n")),
    );
    const args = [...server.args, "in.csv", "-o", "in.csv"];
    assertEnds(await place.run(args), 2, /changed during the run.*in\.csv\.partial/);
    assert.deepEqual([place.read("in.csv"), csvRows(place.read("in.csv.partial")).length], [`${ABC}4,4 New Way\n`, 3]);
    assertEnds(await place.run(args), 0);
    assert.equal(server.requests.length, 4);
  });

  test("a function may change, sort and add rows, but no row or cell may go", async () => {
    const text = "id,size\n1,1\n2,2\n3,3\n";
    for (const [body, code, ...message] of [
      ["[values[0], values[0], values[2]]", 2, /drops rows in the chunk at in\.csv, line 2/],
      ["values.map((row, at) => (at ? row : { id: row.id }))", 2, /drops the column "size"/],
      ["[...values, values[0]].reverse().map(({ id, size }) => ({ id, size: Math.min(size, 2) }))", 0],
    ]) {
      const place = folder({ "in.csv": text, "fn.mjs": `export default ({ values }) => ${body};` });
      assertEnds(await place.run("map in.csv --fn fn.mjs -o in.csv".split(" ")), code, ...message);
      assert.equal(place.read("in.csv") === text, code === 2);
    }
  });

  for (const failing of ["chunk", "teardown"]) {
    test(`a function is applied once, though its ${failing} fails in the first run`, async () => {
      const code = `const fail = (part) => { if (process.env.FAIL === part) throw new Error("away"); };
        export default ({ values, chunkIndex }) => (chunkIndex === 1 && fail("chunk"), values.map((n) => n * 2));
        export const teardown = () => fail("teardown");`;
      const place = folder({ "in.csv": ids(3), "fn.mjs": code });
      const args = "map in.csv --fn fn.mjs --from id --into id --batch-size 1 --retries 0 -o in.csv".split(" ");
      assertEnds(await place.run(args, { env: { FAIL: failing } }), 1, /left as it is/);
      assertEnds(await place.run(args), 0);
      assert.equal(place.read("in.csv"), "id\n2\n4\n6\n");
    });
  }
});

test("no file has two uses, side files and links included", async () => {
  const files = { "in.csv": ABC, "out.csv.partial": ABC, "out.csv.resume": ABC, "r.csv.partial": ABC, "c.json": "{}" };
  const place = warmFolder(files);
  symlinkSync("new.csv", place.path("link.csv"));
  for (const words of [
    "out.csv.partial -o out.csv",
    "out.csv.resume -o out.csv",
    "r.csv.partial --rejects r.csv",
    "in.csv -o new.csv --summary new.csv.resume",
    "in.csv -o new.csv --rejects link.csv",
    "in.csv --cache c.db --summary c.db-wal",
    "in.csv --config c.json --summary c.json",
  ]) {
    assertEnds(await place.run(["geocode", ...words.split(" ")]), 2, /both name/);
  }
  assertEnds(await place.run(["geocode", "in.csv"], { shell: '"$@" >> in.csv' }), 2, /both name/);
  assertEnds(await place.run(["geocode", "--summary", "in.csv"], { shell: '"$@" < in.csv' }), 2, /both name/);
  for (const [name, text] of Object.entries(files)) assert.equal(place.read(name), text);
});

describe("the exit is not 0", { concurrency: 3 }, () => {
  test("after a short write to standard output", async (t) => {
    const { args } = await google(t);
    const place = folder({ "in.csv": `address,note\n1 Alder Way,${"x".repeat(3_000_000)}\n` });
    assertEnds(
      await place.run([...args, "in.csv"], { shell: 'ulimit -f 2000; "$@" > out.csv' }),
      2,
      /standard output.*size limit/,
    );
  });

  test("when a reader leaves, and another output depends on it", async (t) => {
    const { args } = await google(t, (address) => (Number.parseInt(address, 10) % 2 ? NO_MATCH : undefined));
    for (const flags of [
      ["-o", "out.csv", "--rejects", "-"],
      ["--rejects", "out.csv"],
    ]) {
      const place = folder({ "in.csv": ABC });
      const { child, done } = place.start([...args, "in.csv", ...flags]);
      child.stdout.destroy();
      assertEnds(await done, 2, /its reader left/);
      assert.ok(!existsSync(place.path("out.csv")));
    }
  });

  test("under --min-match for an input without rows, which leaves the last output, or with blank ones", async () => {
    for (const text of ["", "id,address\n"]) {
      const place = warmFolder({ "in.csv": text, "out.csv": "older" });
      assertEnds(await place.run(["geocode", ...JOB, "--min-match", 0.9]), 1, /no rows/);
      assert.equal(place.read("out.csv"), "older");
    }
    assertEnds(await warmFolder({ "in.csv": "id,address\n1,\n" }).run(["geocode", ...JOB, "--min-match", 0.9]), 1);
  });
});

describe("merge", { concurrency: 3 }, () => {
  test("tells an empty shard from a dead one and from empty rejects, and a whole one from one cut short", async () => {
    const place = folder({
      "in.csv": ids(4),
      "fn.mjs": "export default ({ values }) => values.filter(({ id }) => id < 3)",
    });
    for (const number of [1, 2]) {
      await place.run(
        `map in.csv --fn fn.mjs --batch-size 2 --shard ${number}/2 -o ${number}.ndjson --rejects r${number}.ndjson`.split(
          " ",
        ),
      );
    }
    place.write("dead.ndjson", "");
    const merge = (...names) => place.run(["merge", ...names.map((name) => `${name}.ndjson`)]);
    assert.deepEqual(column((await merge(1, 2, "r1", "r2")).rows, "id"), ["1", "2"]);
    for (const other of ["r1", "r2", "dead"]) assertEnds(await merge(1, other), 2, /missing: 2\/2/);
    place.write("1.ndjson", place.read("1.ndjson").replace(/\n.*/, ""));
    assertEnds(await merge(1, 2), 2, /written with 2 rows, but has 1/);
  });

  test("refuses a shard that is left from an earlier input of the same length", async () => {
    const place = folder({ "in.csv": ids(2), "fn.mjs": "export default ({ values }) => values" });
    const runShard = (number) =>
      place.run(`map in.csv --fn fn.mjs --batch-size 1 --shard ${number}/2 -o ${number}.csv`.split(" "));
    const merge = () => place.run(["merge", "1.csv", "2.csv"]);
    await runShard(2);
    place.write("in.csv", "id\n1\n3\n");
    await runShard(1);
    assertEnds(await merge(), 2, /shard 2\/2 is of another input than 1\.csv/);
    await runShard(2);
    assert.deepEqual(column((await merge()).rows, "id"), ["1", "3"]);
  });

  test("refuses map's shards without their rejects, of two batch sizes, or cut short and without a manifest", async () => {
    const code = `export default ({ values, params }) => {
      if (values[0].id === params.bad) throw new Error("bad");
      return values;
    }`;
    const place = folder({ "in.csv": ids(8), "fn.mjs": code });
    const map = (words) => place.run(`map in.csv --fn fn.mjs --retries 0 --batch-size 2 ${words}`.split(" "));
    const merge = (...names) => place.run(["merge", "1.csv", ...names]);
    await map("--shard 1/2 -o 1.csv");
    await map("--shard 2/2 -o 2.csv --param bad=7 --rejects r.csv");
    assertEnds(await merge("2.csv"), 2, /2\.csv rejected 2 rows/);
    assert.equal((await merge("2.csv", "r.csv")).rows.length, 8);
    await map("--shard 2/2 -o 2.csv --batch-size 4");
    assertEnds(await merge("2.csv"), 2, /another --batch-size/);
    for (const [flags, ...ending] of [
      ["--param bad=7", 2, /nothing for the chunk at row 7/],
      ["--batch-size 1", 2, /same --batch-size/],
      ["--param bad=none", 0, /nothing shows that shard 2\/2 ran to its end/],
    ]) {
      place.write("piped.csv", (await map(`--shard 2/2 ${flags}`)).stdout);
      assertEnds(await merge("piped.csv"), ...ending);
    }
  });

  test("guards a server's text and only that, or without manifests all that may be", async (t) => {
    const server = await serve(t, () => ({ body: { name: "=1+1" } }));
    const place = warmFolder({ "in.csv": "id,phone\n1,+1 555 0100\n" });
    const args = ["enrich", "in.csv", "--url", `${server.url}/{id}`, "--select", "name=name", "--fields", "status"];
    await place.run([...args, "--shard", "1/1", "-o", "1.ndjson"]);
    const merge = () => place.run(["merge", "1.ndjson", "--to", "csv"]);
    assert.equal((await merge()).stdout, (await place.run(args)).stdout);
    await place.run([...args, "--shard", "1/1", "-o", "1.xlsx"]);
    assert.equal((await place.run(["merge", "1.xlsx"])).rows[0].name, "'=1+1");
    rmSync(place.path(".1.ndjson.shard"));
    assert.equal((await merge()).rows[0].name, "'=1+1");
  });
});

test("short lines under a wide header fit in a small heap", async (t) => {
  const { args } = await google(t);
  const header = `address,${Array.from({ length: 15_999 }, (_, index) => `c${index}`)}`;
  const place = folder({ "in.csv": `${header}\n${"1 Alder Way\n".repeat(1200)}` });
  const env = { NODE_OPTIONS: "--max-old-space-size=128" };
  const { rows } = await place.run([...args, "in.csv", "--address", "address", "--keep", "address"], { env });
  assert.equal(rows.length, 1200);
});

test("--config sends an object as that JSON, digit for digit, and refuses options that conflict", async (t) => {
  const server = await serve(t, () => ({ body: {} }));
  const body = '{"q":"{id}","2":[9007199254740993,1.10]}';
  const place = warmFolder({
    "a.json": `{"url":"${server.url}","body":${body}}`,
    "b.json": '{"update":true,"overwrite":true}',
  });
  assertEnds(await place.run(["enrich", "--config", "a.json"], { input: ids(1) }), 0);
  assert.equal(server.requests[0].body, body.replace("{id}", "1"));
  assertEnds(
    await place.run(["geocode", "--config", "b.json"], { input: ABC }),
    2,
    /b\.json: "update" cannot be used with "overwrite"/,
  );
});

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { readTable } from "../../dist/formats/registry.js";
import { assertEnds } from "../support/assertions.js";
import { column, run as runAlone, start, until } from "../support/cli.js";
import { google } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const GEOCODE = ["geocode", "--fields", "status,error", "--to", "ndjson"];
const HEADER = "id,firm,city\n";
const errorIds = (rows) => rows.filter((row) => row.geo_status === "error").map((row) => row.id);

describe("a quote that is not closed", { concurrency: 3 }, () => {
  test("costs one error row, which has its line and text and is not sent", async (t) => {
    const server = await google(t);
    const text = 'id;firm;address\n1;Oak;1 Alder Way\n2;"Elm & Co;2 Birch Way\n3;Bar "Fir" Ltd;3 Cedar Way\n';
    const result = await folder({ "in.csv": text }).run([...server.args, "in.csv"]);
    assertEnds(result, 1);
    assert.deepEqual(column(result.rows, "geo_status"), ["ok", "error", "ok"]);
    assert.match(result.rows[1].geo_error, /^in\.csv, line 3: a quote .* is not closed .*: 2;"Elm & Co;2 Birch Way$/);
    assert.equal(server.requests.length, 2);
  });

  for (const [where, body, bad] of [
    ["in the first row", '1,"Oak,Lyon\n2,Elm,Oslo\n3,Ash,Bern\n', ["1"]],
    ["in the last row", '1,Oak,Lyon\n2,Elm,Oslo\n3,"Ash,Bern\n', ["3"]],
    ["as the last character", '1,Oak,Lyon\n2,Elm,Oslo\n3,Ash,"', ["3"]],
    ["in every row", '1,"Oak,Lyon\n2,"Elm,Oslo\n3,"Ash,Bern', ["1", "2", "3"]],
    ["above a cell of two lines", '1,"Oak,Lyon\n2,"Elm\nand Co",Oslo\n3,Ash,Bern\n', ["1"]],
    ["after a cell of two lines", '1,"Oak\nand Co","Lyon\n2,Elm,Oslo\n3,Ash,Bern\n', ["1"]],
    ["in a cell of two lines", '1,"Oak\nand Co,Lyon\n2,Elm,Oslo\n3,Ash,Bern\n', ["1"]],
    ["around loose quotes", '1,Oak,Lyon\n2,"Elm\nor "Ulmus"\nand Co",Oslo\n3,Ash,Bern\n', ["2"]],
    ["above an inch mark in another column", '1,Oak,"Lyon\n2,Elm,Oslo\n3,Ash 5",Bern\n', ["1"]],
    ["among quoted cells", '"1","Oak","Lyon"\n"2","Elm,"Oslo"\n"3","Ash","Bern"\n', ["2"]],
    ["before a quoted cell with a comma", '1,Oak,Lyon\n2,"Elm,"Oslo, Norway"\n3,"Ash," he said,Bern\n', ["2"]],
    ["before a quoted cell of two lines", '1,"Oak,"Lyon\nFrance"\n2,Elm,Oslo\n3,Ash,Bern\n', ["1"]],
    ["twice, around an inch mark", '1,"Oak,Lyon\n2,Elm 5","Oslo\n3,Ash,Bern\n', ["1", "2"]],
    ["above short rows", '1,"Oak\n2,Elm\n3\n', ["1"]],
  ]) {
    test(where, async () => {
      const { rows } = await run(GEOCODE, { input: HEADER + body });
      assert.deepEqual([column(rows, "id"), errorIds(rows)], [["1", "2", "3"], bad]);
    });
  }

  test("in one column, or without a header", async () => {
    for (const [input, ...flags] of [
      ['city\n"Lyon\nOslo\nBern\n'],
      ['1,"Lyon\n2,Oslo\n3,Bern\n', "--no-header", "--address", 2],
    ]) {
      const { rows } = await run([...GEOCODE, ...flags], { input });
      assert.deepEqual(column(rows, "geo_status"), ["error", "ok", "ok"]);
    }
  });

  test("in a title or the header costs no row, in a file of any length", async () => {
    for (const count of [2, 300]) {
      const body = `7;${"Oak ".repeat(100)};Lyon\n`.repeat(count);
      const [title, header] = [`"Our firms\nid;firm;city\n${body}`, `id;"firm;city\n${body}`];
      for (const input of [title, header]) {
        const result = await run([...GEOCODE, "--keep", "id,firm"], { input });
        assertEnds(result, 0, input === header ? /warning.*line 1: a quote .* in the header/i : /table from line 2/);
        assert.deepEqual(column(result.rows, "id"), Array(count).fill("7"));
      }
    }
  });

  test("in a header that then does not fit its rows stops the run", async () => {
    const input = 'id,"firm, or shop,city\n1,Oak,Lyon\n2,Elm,Oslo\n';
    assertEnds(await run(GEOCODE, { input }), 2, /line 1: a quote .* is not closed in the header/);
  });

  test("above more text than a row may hold, under a cap on memory", async () => {
    const rows = gzipSync(`2,${"x".repeat(50_000)},Oslo\n`.repeat(20));
    const input = Buffer.concat([gzipSync(`${HEADER}1,"Oak,Lyon\n`), ...Array(40).fill(rows), gzipSync("3,a,b,c\n")]);
    const result = await runAlone([...GEOCODE, "--keep", "id"], { input, nodeFlags: ["--max-old-space-size=256"] });
    assert.deepEqual([result.rows.length, errorIds(result.rows)], [802, ["1", "3"]]);
    assert.match(result.rows.at(-1).geo_error, /line 803:/);
  });

  test("does not hold up a pipe that stays open", async () => {
    const { child, seen, done } = start(GEOCODE);
    child.stdin.write(`${HEADER}1,"Oak,Lyon\n2,Elm,Oslo\n3,Ash,Bern\n4,"Fir\nand\nits\n`);
    await until(() => seen.stdout.includes("Bern"));
    child.stdin.end('heirs",Rome\n');
    const { rows } = await done;
    assert.deepEqual([errorIds(rows), rows[3].firm], [["1"], "Fir\nand\nits\nheirs"]);
  });

  test("keeps its file from being replaced in place", async () => {
    for (const text of [`${HEADER}1,"Oak,Lyon\n2,Elm,Oslo\n`, 'id,"firm,city\n1,Oak,Lyon\n']) {
      const place = folder({ "in.csv": text });
      assertEnds(await place.run(["geocode", "in.csv", "-o", "in.csv"]), 2, /also an input.*quote/);
      assert.equal(place.read("in.csv"), text);
    }
  });

  test("is one row of one shard", async () => {
    const place = folder({ "in.csv": `${HEADER}1,"Oak,Lyon\n2,Elm,Oslo\n3,Ash,Bern\n` });
    for (const part of [1, 2]) await place.run(["geocode", "in.csv", "--shard", `${part}/2`, "-o", `${part}.csv`]);
    const { rows } = await place.run(["merge", "1.csv", "2.csv"]);
    assert.deepEqual([column(rows, "firm"), errorIds(rows)], [['"Oak', "Elm", "Ash"], ["1"]]);
  });
});

describe("a quoted cell of several lines", { concurrency: 3 }, () => {
  for (const input of [
    `${HEADER}1,Oak,Lyon\n2,"Elm,Oslo\n3,Ash,Bern\n4,Fir",Rome\n`,
    'address\n1 Alder Way\n"2 Birch Way\n3 Cedar Way\n4 Dune Way"\n',
  ]) {
    test(`is warned of if they look like rows: ${JSON.stringify(input)}`, async () => {
      const result = await run(GEOCODE, { input });
      assertEnds(result, 0, /warning.*line 3: a quoted cell runs from here to line 5/i);
      assert.equal(result.rows.length, 2);
    });
  }

  test("is warned of only ten times in a file", async () => {
    const { stderr } = await run(GEOCODE, { input: HEADER + '1,",Lyon\n2,",Oslo\n'.repeat(30) });
    assert.equal(stderr.match(/look like rows/g).length, 10);
  });

  for (const input of [
    'id,address\n1,"12 Fern St\nAustin, TX"\n',
    'name,address,phone\nOak,"12 Fern St, Apt 2\nAustin, TX",555\n',
    'id,address\n1,"12 Fern St\nAustin,TX"\n2,3 Elm St\n',
    'address\n"12 rue Haute\n75001 Paris\nFrance"\n',
    'id,"firm\nname",city\n1,Oak,Lyon\n',
  ]) {
    test(`is otherwise read in silence: ${JSON.stringify(input)}`, async () => {
      const { stderr, stdout } = await run(GEOCODE, { input });
      assert.doesNotMatch(stderr, /quote/);
      assert.doesNotMatch(stdout, /"error"/);
    });
  }
});

test("stray quotes cost only their own rows, however the bytes are cut", () => {
  const word = fc.constantFrom("Oak", "2 Elm Row", "é東", "");
  const quotable = fc.constantFrom("a, b; c", 'the "Fir"', "one\ntwo", "one\r\n\r\ntwo, three", "x\n5,a,b\n5;a;b\ny");
  const row = fc.record({
    cells: fc.array(fc.oneof(word, quotable), { minLength: 2, maxLength: 2 }),
    words: fc.array(word, { minLength: 2, maxLength: 2 }),
    strayIn: fc.constantFrom(undefined, undefined, undefined, 0, 1, 2),
  });
  const layout = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "~"),
    end: fc.constantFrom("\n", "\r\n", "\r"),
    endsLastLine: fc.boolean(),
    chunkSize: fc.constantFrom(1, 2, 3, 7, 20, 10_000),
  });
  const quote = (cell) => (/[,;"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), layout, async (table, how) => {
    let text = ["id", "firm", "city"].join(how.delimiter);
    const expected = table.map(({ cells, words, strayIn }, index) => {
      text += how.end;
      const line = text.split(/\r\n?|\n/).length;
      const isBad = strayIn !== undefined;
      const values = [`${index}`, ...(isBad ? words : cells)].map((cell, at) => (at === strayIn ? `"${cell}x` : cell));
      text += (isBad ? values : values.map(quote)).join(how.delimiter);
      return { line, values, isBad };
    });
    const bytes = Buffer.from(how.endsLastLine ? text + how.end : text);
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += how.chunkSize) yield bytes.subarray(at, at + how.chunkSize);
    }
    const source = { name: "table", extension: "csv", bytes: chunks(), note() {}, warn() {}, passOver() {} };
    const { rows } = await readTable(source, { hints: { isKnownHeader: (name) => name === "city" } });
    const found = [];
    for await (const some of rows) found.push(...some.map((one) => ({ ...one, isBad: "problem" in one })));
    assert.deepEqual(
      found.map(({ line, values, isBad }) => ({ line, values, isBad })),
      expected,
    );
  });
  return fc.assert(property, { seed: 5, numRuns: 400 });
});

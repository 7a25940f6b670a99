import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column, start, until } from "../support/cli.js";
import { folder, run } from "../support/warm.js";

const ARGS = ["geocode", "--fields", "query", "--to", "ndjson"];
const ROWS = [
  { id: "007", city: "Besançon" },
  { id: 2, city: 'O"s\\lo]}' },
];
const LINES = ROWS.map((row) => JSON.stringify(row));
const pretty = (value) => JSON.stringify(value, null, 2);
const runOn = (name, text, args = ARGS) =>
  name === "-" ? run(args, { input: text }) : folder({ [name]: text }).run([...args, name]);

describe("the same rows, saved another way", { concurrency: 3 }, () => {
  for (const [way, name, text] of [
    ["an array on one line", "-", JSON.stringify(ROWS)],
    ["indented, with CR line ends", "in.json", pretty(ROWS).replaceAll("\n", "\r")],
    ["a comma after the last row", "in.json", `[${LINES},]`],
    ["two arrays", "-", `[${LINES[0]}]\n\uFEFF[${LINES[1]}]\n`],
    ["indented objects, with CRLF", "-", ROWS.map(pretty).join("\n").replaceAll("\n", "\r\n")],
    ["objects on one line", "in.json", LINES.join("")],
    ["objects with commas between", "-", LINES.join(",\n")],
    ["NDJSON named .json", "in.json", LINES.join("\n")],
    ["an array named .ndjson", "in.ndjson", pretty(ROWS)],
    ["an array named .csv", "in.csv", pretty(ROWS)],
    ["wrapped", "-", JSON.stringify({ query: "towns", data: ROWS, links: [{ next: "]" }] })],
    ["wrapped twice", "in.json", pretty({ result: { fields: [{ id: "city" }], shops: ROWS }, ok: true })],
  ]) {
    test(way, async () => {
      const result = await runOn(name, text);
      assertEnds(result, 0);
      assert.deepEqual(
        result.rows,
        ROWS.map((row) => ({ ...row, geo_query: row.city })),
      );
    });
  }
});

describe("JSON input", { concurrency: 3 }, () => {
  test("a FeatureCollection's properties are its columns, and its points can be reversed", async () => {
    const geometry = { type: "Point", coordinates: [11.5, 48.25] };
    const features = [
      { type: "Feature", id: 1, properties: { id: "a" }, geometry },
      { type: "Feature", properties: null, geometry: null },
    ];
    const text = JSON.stringify({ type: "FeatureCollection", features });
    const result = await runOn("in.geojson", text, ["reverse", ...ARGS.slice(1)]);
    assertEnds(result, 0, /rows from "features"/);
    assert.deepEqual(result.rows, [
      { id: "a", feature_id: 1, geometry, geo_query: "48.25,11.5" },
      { geometry: null, geo_query: null },
    ]);
  });

  test("strings in a list are addresses", async () => {
    for (const text of ['["Lyon, France", "Oslo"]', '{"addresses":["Lyon, France","Oslo"]}']) {
      assert.deepEqual(column((await runOn("-", text)).rows, "geo_query"), ["Lyon, France", "Oslo"]);
    }
  });

  test("a row that holds a list is still a row", async () => {
    const row = { city: "Lyon", items: [{ sku: 1 }, { sku: 2 }] };
    assert.deepEqual((await runOn("in.json", pretty(row))).rows, [{ ...row, geo_query: "Lyon" }]);
  });

  test("Python's NaN is null, and only where it is bare", async () => {
    const { rows } = await runOn("-", '[{"city":"Lyon","a":NaN,"b":-Infinity,"c":"\\" NaN"}]');
    assert.deepEqual(rows, [{ city: "Lyon", a: null, b: "-Infinity", c: '" NaN', geo_query: "Lyon" }]);
  });

  test("an item that is no row is an error row with its line", async () => {
    const result = await runOn("-", '[\r{"city":"Lyon"},\r{"city":Oslo},\r7,\r{"city":"Bern"}]', [
      "geocode",
      "--to",
      "csv",
    ]);
    assertEnds(result, 1);
    assert.deepEqual(column(result.rows, "geo_status"), ["ok", "error", "error", "ok"]);
    assert.match(result.rows[1].geo_error, /line 3: not valid JSON: \{"city":Oslo\}$/);
  });

  for (const [trouble, text, message, rows] of [
    ["cut within a row", `[${LINES[0]},\n{"id":2,"ci`, /line 2: the JSON ends before/, 1],
    ["cut between rows", `[${LINES[0]},`, /the JSON ends before/, 1],
    ["cut after a wrapped list", `{"data":[${LINES}],"more":`, /the JSON ends before/, 2],
    ["two lists", `{"a":[${LINES}],"b":[${LINES}]}`, /several lists \(a, b\)/, 0],
    ["columns for rows", '{"city":{"0":"Lyon","1":"Oslo"}}', /orient="records"/, 0],
    ["lists for columns", '{"id":[1,2],"city":["Lyon","Oslo"]}', /not a list of rows/, 0],
    ["rows under keys", '{"a":{"city":"Lyon"},"b":{"city":"Oslo"},"c":{"city":"Bern"}}', /not a list of rows/, 0],
    ["a comment on top", `// towns\n${pretty(ROWS)}`, /--skip-lines 1/, 0],
  ]) {
    test(`${trouble} is no success`, async () => {
      const result = await runOn("in.json", text);
      assertEnds(result, 2, message);
      assert.equal(result.rows.length, rows);
    });
  }

  test("rows come out while the list is still open", async () => {
    const { child, seen, done } = start(ARGS);
    child.stdin.write(`{"data":[\n${LINES[0]},\n`);
    await until(() => seen.stdout.includes("Besançon"));
    child.stdin.end(`${LINES[1]}]}`);
    assert.deepEqual(column((await done).rows, "id"), ["007", 2]);
  });
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readTable, WRITERS } from "../../dist/formats/registry.js";

const awkward = fc.constantFrom(
  ",",
  ";",
  "\t",
  '"',
  "\n",
  "\r",
  "\r\n",
  " ",
  "é",
  "東",
  "😀",
  "a",
  "0",
  "\\",
  "{",
  "]",
  ":",
);
const cell = fc.string({ unit: awkward, maxLength: 6 });
const tables = fc.integer({ min: 1, max: 4 }).chain((width) => {
  const row = fc
    .array(cell, { minLength: width, maxLength: width })
    .filter((cells) => width === 1 || cells.some(Boolean));
  return fc.array(row, { minLength: 1, maxLength: 8 });
});
const cuts = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });

async function encode(format, columns, table) {
  const encoder = await WRITERS[format](columns, {});
  const chunks = [
    encoder.head,
    await encoder.write(table.map((values) => ({ columns, values }))),
    await encoder.end?.(),
  ];
  return Buffer.concat(chunks.map((chunk) => Buffer.from(chunk ?? "")));
}

async function decode(bytes, sizes, options) {
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length])
      yield bytes.subarray(at, at + sizes[turn % sizes.length]);
  }
  const source = { name: "table", extension: "", live: false, bytes: chunks(), note() {}, warn() {}, passOver() {} };
  const rows = [];
  for await (const some of (await readTable(source, { hints: { isKnownHeader: (name) => name === "c0" }, ...options }))
    .rows)
    rows.push(...some);
  return rows;
}

for (const format of ["csv", "tsv", "ndjson", "json"]) {
  test(`any table survives ${format}, however its bytes are cut`, () => {
    const property = fc.asyncProperty(tables, cuts, async (table, sizes) => {
      const columns = table[0].map((_, index) => ({ name: `c${index}` }));
      const rows = await decode(await encode(format, columns, table), sizes, { format });
      assert.deepEqual(
        rows.map(({ values }) => values),
        table,
      );
    });
    return fc.assert(property, { seed: 2, numRuns: 200 });
  });
}

test("any list survives being wrapped, indented and encoded, however its bytes are cut", () => {
  const layouts = fc.record({
    wrap: fc.constantFrom(
      (rows) => rows,
      (rows) => ({ count: 1, data: rows, next: { "]": ["}"] } }),
    ),
    indent: fc.constantFrom(0, 2, "\t"),
    end: fc.constantFrom("\n", "\r\n", "\r"),
    encoding: fc.constantFrom("utf8", "utf16le"),
  });
  const property = fc.asyncProperty(tables, cuts, layouts, async (table, sizes, { wrap, indent, end, encoding }) => {
    const objects = table.map((cells) => Object.fromEntries(cells.map((text, index) => [`c${index}`, text])));
    const text = `\uFEFF${JSON.stringify(wrap(objects), null, indent).replaceAll("\n", end)}`;
    const rows = await decode(Buffer.from(text, encoding), sizes, {});
    assert.deepEqual(
      rows.map(({ values }) => values),
      table,
    );
  });
  return fc.assert(property, { seed: 4, numRuns: 200 });
});

test("any text is read the same however its bytes are cut", () => {
  const property = fc.asyncProperty(fc.string({ unit: awkward, maxLength: 40 }), cuts, async (text, sizes) => {
    const bytes = Buffer.from(`c0,c1\n${text}`);
    const read = (by) => decode(bytes, by, { format: "csv" });
    assert.deepEqual(await read(sizes), await read([bytes.length]));
  });
  return fc.assert(property, { seed: 3, numRuns: 500 });
});

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { brotliCompressSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { readTable, WRITERS } from "../../dist/formats/registry.js";
import { decompress } from "../../dist/formats/typed/decompress.js";
import { toValue } from "../../dist/formats/typed/to-value.js";
import { describeType as describe } from "../../dist/table/native.js";
import { Json, jsonOf } from "../../dist/table/row.js";
import { column } from "../support/cli.js";
import { folder } from "../support/warm.js";

const STRING = { kind: "string" };
const int = (bits, signed = true) => ({ kind: "int", bits, signed });
const typed = (types) => Object.entries(types).map(([name, native]) => ({ name, native }));
const typesOf = ({ header }) => Object.fromEntries(header.map(({ name, native }) => [name, describe(native)]));
const rowsOf = (columns, table) => table.map((values, index) => ({ columns, values, file: "in", line: index + 1 }));

async function encode(format, columns, table) {
  const encoder = await WRITERS[format](columns, {});
  return Buffer.concat([await encoder.write(rowsOf(columns, table)), await encoder.end()]);
}

async function decode(bytes, sizes = [bytes.length]) {
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length])
      yield bytes.subarray(at, at + sizes[turn % sizes.length]);
  }
  const cleanUps = [];
  const table = { values: [] };
  const source = { name: "table", extension: "", bytes: chunks(), note() {}, defer: (step) => cleanUps.push(step) };
  source.expect = (rows) => Object.assign(table, { expected: rows });
  try {
    const { header, rows } = await readTable(source, { hints: { isKnownHeader: () => false } });
    for await (const some of rows) table.values.push(...some.map(({ values }) => values));
    return { ...table, header };
  } finally {
    for (const step of cleanUps) await step();
  }
}

/** An Arrow file is a stream between a mark and a footer. */
const streamIn = (file) => file.subarray(8, file.length - 10 - file.readInt32LE(file.length - 10) - 8);
const FORMS = [
  ["parquet", "parquet", (bytes) => bytes],
  ["an Arrow file", "arrow", (bytes) => bytes],
  ["an Arrow stream", "arrow", streamIn],
];

const signed = (bits) => fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n);
const text = fc.string({
  unit: fc.constantFrom("a", "0", '"', "\\", ",", "{", "\n", "\0", "\ufeff", "é", "😀"),
  maxLength: 4,
});
const KEYS = [
  [STRING, text],
  ...[8, 16, 32, 64].flatMap((bits) => [
    [int(bits), signed(bits)],
    [int(bits, false), fc.bigInt(0n, 2n ** BigInt(bits) - 1n)],
  ]),
  [{ kind: "boolean" }, fc.boolean()],
  [{ kind: "float", bits: 32 }, fc.float()],
  [{ kind: "float", bits: 64 }, fc.double()],
  [{ kind: "decimal", precision: 38, scale: 9 }, signed(126)],
  [{ kind: "decimal", precision: 2, scale: 2 }, fc.bigInt(-99n, 99n)],
  [{ kind: "date" }, signed(32)],
  [{ kind: "time", unit: 3 }, fc.nat(86_399_999)],
  [{ kind: "timestamp", unit: 3 }, signed(64)],
  [{ kind: "timestamp", unit: 9, zone: "Asia/Tokyo" }, signed(64)],
  [{ kind: "duration", unit: 0 }, signed(64)],
  [{ kind: "binary" }, fc.uint8Array({ maxLength: 4 })],
  [{ kind: "uuid" }, fc.uint8Array({ minLength: 16, maxLength: 16 })],
];
const nullable = (cells) => fc.option(cells, { freq: 4 });
const few = (cells) => fc.array(cells, { maxLength: 3 });
const named = (kinds) =>
  fc.uniqueArray(fc.tuple(fc.constantFrom("a", "a.b", "2020", "__proto__", "key", "é"), kinds), {
    minLength: 1,
    maxLength: 3,
    selector: ([name]) => name,
  });
const tupleOf = (members) => fc.tuple(...members.map(([, [, cells]]) => nullable(cells)));

/** A type, with the arbitrary of its cells. */
function kinds(depth) {
  const keys = fc.constantFrom(...KEYS);
  if (depth === 0) return keys;
  const inner = kinds(depth - 1);
  return fc.oneof(
    keys,
    inner.map(([item, cells]) => [{ kind: "list", item }, few(nullable(cells))]),
    fc.tuple(keys, inner).map(([[key, a], [value, b]]) => [{ kind: "map", key, value }, few(fc.tuple(a, nullable(b)))]),
    named(inner).map((members) => [
      { kind: "struct", members: members.map(([name, [type]]) => ({ name, type })) },
      tupleOf(members),
    ]),
  );
}

const tables = named(kinds(3)).chain((columns) =>
  fc.array(tupleOf(columns), { maxLength: 20 }).map((rows) => ({
    header: columns.map(([name, [native]]) => ({ name, native })),
    values: rows.map((cells) => cells.map((cell, index) => toValue(cell, columns[index][1][0]))),
  })),
);
const cuts = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 });

const SAMPLE = {
  columns: typed({
    id: int(64),
    name: STRING,
    share: { kind: "float", bits: 32 },
    price: { kind: "decimal", precision: 9, scale: 2 },
    at: { kind: "timestamp", unit: 6, zone: "Europe/Vaduz" },
    tags: { kind: "list", item: STRING },
  }),
  table: [
    [new Json("9007199254740993"), "007", 0.1, new Json("1.10"), "2024-02-29T12:00:00.000001Z", new Json('["a",null]')],
    [null, null, Number.NaN, null, null, null],
  ],
};
const MAP = ["map", "--fn", "one.mjs", "--into", "one"];
const workplace = (files) => folder({ "one.mjs": "export default ({ values }) => values.map(() => 1);", ...files });

for (const [title, format, wrap] of FORMS) {
  test(`any typed table survives ${title}, however its bytes are cut`, () => {
    const property = fc.asyncProperty(tables, cuts, async (table, sizes) => {
      const read = await decode(wrap(await encode(format, table.header, table.values)), sizes);
      assert.deepEqual(typesOf(read), typesOf(table));
      assert.deepEqual(read.values, table.values);
    });
    return fc.assert(property, { seed: 6, numRuns: 150 });
  });

  test(`${title} with any bytes changed is read or refused in words`, async () => {
    const sound = wrap(await encode(format, SAMPLE.columns, SAMPLE.table));
    const change = fc.tuple(fc.integer({ min: 8, max: sound.length - 1 }), fc.nat(255));
    let refused = 0;
    const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 4 }), async (changes) => {
      const bytes = Buffer.from(sound);
      for (const [at, byte] of changes) bytes[at] = byte;
      await decode(bytes).catch((error) => {
        assert.equal(error.name, "GeosluiceError");
        assert.match(error.message, /^table(, line \d)?: .*; /s);
        refused++;
      });
    });
    await fc.assert(property, { seed: 7, numRuns: 200 });
    assert.ok(refused > 50);
  });

  test(`${title} reads as a user expects, gzipped on a pipe too, and is refused when cut`, async () => {
    const bytes = wrap(await encode(format, SAMPLE.columns, SAMPLE.table));
    const place = workplace({ cut: bytes.subarray(0, -20) });
    const [whole, cut] = await Promise.all([place.run(MAP, { input: gzipSync(bytes) }), place.run([...MAP, "cut"])]);
    assert.equal(
      whole.stdout,
      'id,name,share,price,at,tags,one\n9007199254740993,007,0.1,1.10,2024-02-29T12:00:00.000001Z,"[""a"",null]",1\n,,NaN,,,,1\n',
    );
    assert.equal(cut.code, 2);
    assert.match(cut.stderr, /cut(, line 1)?: the \w+ data is damaged or cut short .*; get the file again/);
    assert.doesNotMatch(cut.stderr, /\n\s+at /);
  });
}

for (const [format, other] of [
  ["parquet", "arrow"],
  ["arrow", "parquet"],
]) {
  test(`${format} keeps its types as ${other}`, async () => {
    const place = workplace({ in: await encode(format, SAMPLE.columns, SAMPLE.table) });
    await place.run([...MAP, "in", "-o", `out.${other}`]);
    const read = await decode(place.bytes(`out.${other}`));
    assert.deepEqual(typesOf(read), { ...typesOf({ header: SAMPLE.columns }), one: "int64" });
    assert.deepEqual(
      read.values,
      SAMPLE.table.map((values) => [...values, 1]),
    );
    assert.equal(read.expected, 2);
  });

  test(`${format} has text for CSV columns and types for added ones, with or without rows`, async () => {
    const place = workplace({ "blank.csv": "zip,address\n007,\n", "none.csv": "zip,address\n", "empty.csv": "" });
    const convert = async (name) => {
      await place.run(["geocode", `${name}.csv`, "--provider", "offline", "-o", `${name}.${format}`]);
      return decode(place.bytes(`${name}.${format}`));
    };
    const [blank, none, empty] = await Promise.all(["blank", "none", "empty"].map(convert));
    assert.deepEqual([typesOf(blank).zip, typesOf(blank).geo_lat, blank.values[0][0]], ["string", "float64", "007"]);
    assert.deepEqual(typesOf(none), typesOf(blank));
    assert.deepEqual([none.values, empty.values], [[], []]);
  });

  test(`${format} holds any JSON values that come in its first rows`, () => {
    const property = fc.asyncProperty(fc.array(fc.jsonValue({ maxDepth: 3 }), { maxLength: 4 }), async (items) => {
      const values = items.map((item) => [typeof item === "object" && item ? new Json(JSON.stringify(item)) : item]);
      const read = await decode(await encode(format, [{ name: "a" }], values));
      // A struct has nulls for missing keys, and a column of mixed scalars is text.
      const loose = (json) =>
        JSON.parse(json, (_, item) => {
          if (item === null) return undefined;
          return typeof item === "object" ? item : String(item === true ? item : Number(item) || item);
        });
      const seen = (rows) => rows.map(([value]) => loose(jsonOf(value)));
      assert.deepEqual(seen(read.values), seen(values));
    });
    return fc.assert(property, { seed: 8, numRuns: 150 });
  });

  test(`${format} refuses a late misfit by its place, and keeps the rows before it`, async () => {
    const columns = [{ name: "n" }];
    const encoder = await WRITERS[format](columns, {});
    const first = await encoder.write(rowsOf(columns, Array(65_536).fill([1])));
    assert.ok(first.length > 0);
    await assert.rejects(async () => encoder.write(rowsOf(columns, [[2], [2.5]])), {
      message: /^in, line 2: the column "n" is int64, judged by the first rows, and cannot hold 2.5; .*--to ndjson$/,
    });
    const { values } = await decode(Buffer.concat([first, await encoder.write(rowsOf(columns, [[3]])), encoder.end()]));
    assert.deepEqual([values.length, ...values.slice(-2)], [65_537, [1], [3]]);
  });

  test(`${format} is held to the limits`, async () => {
    const nested = (depth) => (depth === 0 ? STRING : { kind: "list", item: nested(depth - 1) });
    const read = async (types, table) => decode(await encode(format, typed(types), table));
    const deepest = new Json(`${"[".repeat(255)}"a"${"]".repeat(255)}`);
    assert.deepEqual((await read({ a: nested(255) }, [[deepest]])).values, [[deepest]]);
    await assert.rejects(read({ a: nested(256) }, []), /nested deeper than the limit of 256/);
    const wide = Object.fromEntries(Array.from({ length: 16_385 }, (_, index) => [`c${index}`, STRING]));
    await assert.rejects(read(wide, []), /limit of 16,384 columns/);
    await assert.rejects(read({ a: STRING }, [["a"], ["a".repeat(2 ** 24 + 1)]]), /line 2: .* limit of 16 MiB/);
  });
}

test("NDJSON columns get the narrowest type that loses nothing", async () => {
  const input =
    '{"id":9007199254740993,"big":18446744073709551615,"x":1,"ok":true,"zip":1,"at":{"tags":[]},"any":[1],"none":null}\n' +
    '{"id":1,"x":1.5,"zip":"007","at":{"tags":["a"],"n":1},"any":{"a":1}}\n';
  const place = workplace();
  await place.run([...MAP, "-o", "out.parquet"], { input });
  const read = await decode(place.bytes("out.parquet"));
  assert.deepEqual(typesOf(read), {
    id: "int64",
    big: "uint64",
    x: "float64",
    ok: "boolean",
    zip: "string",
    at: "struct<tags: list<string>, n: int64>",
    any: "json",
    none: "string",
    one: "int64",
  });
  assert.deepEqual(read.values[0].slice(0, 2).map(jsonOf), ["9007199254740993", "18446744073709551615"]);
});

test("files whose types differ are joined where the values fit, and else refused", async () => {
  const file = (type, value) => encode("parquet", typed({ n: type }), [[value]]);
  const place = workplace({
    small: await file(int(8), 1),
    large: await file(int(64), 300),
    bytes: await file({ kind: "binary" }, "AAAA"),
    words: await file(STRING, "abcd"),
  });
  const join = (...files) => place.run([...MAP, ...files, "-o", `${files[0]}.arrow`]);
  const [, narrow, binary] = await Promise.all([
    join("large", "small"),
    join("small", "large"),
    join("bytes", "words"),
  ]);
  assert.deepEqual(column((await decode(place.bytes("large.arrow"))).values, 0), [300, 1]);
  assert.match(
    narrow.stderr,
    /large, line 1: the column "n" is int8, .* cannot hold 300; name the file with the widest/,
  );
  assert.match(binary.stderr, /words, line 1: the column "n" is binary/);
  assert.deepEqual([narrow.code, existsSync(place.path("small.arrow"))], [2, false]);
  assert.deepEqual((await decode(place.bytes("small.arrow.partial"))).values, [[1, 1]]);
});

test("a function may put another type under a typed column's name", async () => {
  const place = workplace({ in: await encode("arrow", typed({ one: { kind: "date" } }), [["2024-02-29"]]) });
  await place.run([...MAP, "in", "-o", "out.arrow"]);
  const read = await decode(place.bytes("out.arrow"));
  assert.deepEqual([typesOf(read), read.values], [{ one: "int64" }, [[1]]]);
});

test("a column that a function may have changed keeps its type only if the values still have it", async () => {
  const types = { same: { kind: "date" }, worded: { kind: "date" }, counted: STRING, grown: int(8) };
  const columns = typed(types).map(({ name, native }) => ({ name, native: { ...native, tentative: true } }));
  const table = [["2024-02-29", "Thursday", 3, 300]];
  const read = await decode(await encode("parquet", columns, table));
  assert.deepEqual(typesOf(read), { same: "date", worded: "string", counted: "int64", grown: "int64" });
  assert.deepEqual(read.values, table);
});

test("each decompressor gives the declared size or stops", () => {
  const plain = Buffer.alloc(24, "a");
  const lz4 = "1e610100506161616161";
  const packed = {
    GZIP: gzipSync(plain),
    BROTLI: brotliCompressSync(plain),
    SNAPPY: Buffer.from("1800615a0100", "hex"),
    ZSTD: Buffer.from("28b52ffd0000c3000061", "hex"),
    LZ4_RAW: Buffer.from(lz4, "hex"),
    LZ4: Buffer.from(`000000180000000a${lz4}`, "hex"),
    LZ4_FRAME: Buffer.from(`04224d186040820a000000${lz4}00000000`, "hex"),
  };
  for (const [codec, bytes] of Object.entries(packed)) {
    assert.deepEqual(decompress(codec, bytes, 24), plain, codec);
    for (const lie of [10, 25]) assert.throws(() => decompress(codec, bytes, lie), undefined, codec);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { strFromU8, unzipSync, zipSync } from "fflate";
import { readTable, WRITERS } from "../../dist/formats/registry.js";
import { Json, jsonOf, textOf } from "../../dist/table/row.js";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { folder } from "../support/warm.js";

const MiB = 1024 * 1024;
const GEOCODE = ["geocode", "--provider", "offline", "--fields", "status,error"];
const SMALL_HEAP = { env: { NODE_OPTIONS: "--max-old-space-size=256" } };

const zip = (parts, level = 1) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([n, text]) => [n, Buffer.from(text)])), { level }));

/** A string that begins with `<` is a cell's XML. */
function cell(value) {
  if (value === null) return "<c/>";
  if (typeof value === "number") return `<c><v>${value}</v></c>`;
  return value.startsWith("<") ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
}
const row = (cells, line) => `<row${line ? ` r="${line}"` : ""}>${cells.map(cell).join("")}</row>`;
const grid = (...rows) => rows.map((cells) => row(cells)).join("");
const TOWNS = grid(["id", "address"], [1, "Paris, France"]);

/** Style N has the Nth of `formats`, a built-in number or a code. A sheet whose name begins with a dot is hidden. */
function parts(sheets, { formats = [], strings = "", settings = "" } = {}) {
  const named = Object.entries(typeof sheets === "string" ? { Sheet1: sheets } : sheets);
  const each = (write) => named.map(([name], index) => write(index, name)).join("");
  const codes = formats.map((code, index) =>
    typeof code === "string" ? `<numFmt numFmtId="${164 + index}" formatCode='${code}'/>` : "",
  );
  const styles = formats.map((code, index) => `<xf numFmtId="${typeof code === "string" ? 164 + index : code}"/>`);
  const sheet = (id, name) => `<sheet name="${name}" r:id="s${id}"${name.startsWith(".") ? ' state="hidden"' : ""}/>`;
  return {
    "xl/workbook.xml": `<workbook xmlns:r="r">${settings}<sheets>${each(sheet)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((id) => `<Relationship Id="s${id}" Target="${id}.xml"/>`)}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${codes.join("")}</numFmts><cellXfs><xf/>${styles.join("")}</cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    ...Object.fromEntries(
      named.map(([, rows], id) => [`xl/${id}.xml`, `<worksheet><sheetData>${rows}</sheetData></worksheet>`]),
    ),
  };
}
const workbook = (...given) => zip(parts(...given));

function geocode(bytes, flags = [], options = {}) {
  return folder({ "in.xlsx": bytes }).run([...GEOCODE, "in.xlsx", ...flags], options);
}

async function decode(bytes, { sizes = [bytes.length], ...options } = {}) {
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length])
      yield bytes.subarray(at, at + sizes[turn % sizes.length]);
  }
  const cleanUps = [];
  const defer = (cleanUp) => cleanUps.push(cleanUp);
  const source = { name: "in.xlsx", extension: "", bytes: chunks(), note() {}, passOver() {}, expect() {}, defer };
  try {
    const table = await readTable(source, {
      hints: { isKnownHeader: (name) => /^(address|c0)$/.test(name) },
      ...options,
    });
    const rows = [];
    for await (const some of table.rows) rows.push(...some);
    return { names: column(table.header, "name"), rows, values: column(rows, "values") };
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

async function encode(columns, table) {
  const encoder = await WRITERS.xlsx(columns, {});
  const chunks = [encoder.head];
  for (const values of table) chunks.push(await encoder.write([{ columns, values }]));
  return Buffer.concat([...chunks, await encoder.end()]);
}

const sheetXml = (bytes) => strFromU8(unzipSync(bytes)["xl/worksheets/sheet1.xml"]);

const NUMBERS = [
  ["501", "00000", "00501"],
  ["21341234", "00000\\-0000", "02134-1234"],
  ["1.1", 2, "1.10"],
  ["48.858372", 2, "48.858372"],
  ["-73.99", "0.00;[Red]0.00", "-73.99"],
  ["-33.5", "0.0;(0.0)", "-33.5"],
  ["48.5", '0.0"°"', "48.5°"],
  ["1234.5", '#,##0.00 "€"', "1,234.50 €"],
  ["0.125", 10, "12.50%"],
  ["12.5", 12, "12 1/2"],
  ["12.51", 12, "12.51"],
  ["5000", '0,"k"', "5000"],
  ["7", ";;;", "7"],
  ["7", "0.0.0E[", "7"],
  ["123456789012", 11, "123456789012"],
  ["123456789012345", 0, "123456789012345"],
  ["9007199254740993", 0, "9007199254740993"],
  ["1.2345678901234501E+18", 0, "1234567890123450000"],
  ["0.30000000000000004", 0, "0.3"],
  ["51.507350899999999", 0, "51.5073509"],
  ["48.85837009999123", 0, "48.85837009999123"],
  ["1E-7", 0, "0.0000001"],
  ["45356", 14, "2024-03-05"],
  ["45356", "dd/mm/yyyy", "05/03/2024"],
  ["45356", "[$-F800]dddd, mmmm dd, yyyy", "2024-03-05"],
  ["45356", 17, "2024-03-05"],
  ["45356.5", 14, "2024-03-05 12:00:00"],
  ["45356.75", 22, "2024-03-05 18:00"],
  ["59", 14, "1900-02-28"],
  ["0.75", 18, "6:00 PM"],
  ["1.5", 46, "36:00:00"],
  ["-5", 14, "-5"],
];
const numbersBook = (cases, settings) =>
  workbook(grid(["address", "n"], ...cases.map(([v], at) => ["Paris", `<c s="${at + 1}"><v>${v}</v></c>`])), {
    formats: column(cases, 1),
    settings,
  });

test("a number gives what it shows, or its whole value where the format hides a part", async () => {
  const result = await geocode(numbersBook(NUMBERS));
  assertEnds(result, 0);
  assert.deepEqual(column(result.rows, "n"), column(NUMBERS, 2));
});

test("the 1904 system moves dates, but no times or numbers", async () => {
  const cases = [
    ["43894", 14],
    ["0.75", 20],
    ["1.5", 46],
    ["501", "00000"],
  ];
  const { values } = await decode(numbersBook(cases, '<workbookPr date1904="true"/>'));
  assert.deepEqual(column(values, 1), ["2024-03-05", "18:00", "36:00:00", "00501"]);
});

test("strings of every kind, booleans, errors and the results of formulas", async () => {
  const strings =
    "<si/><si><r><t>東</t></r>\n<r><rPr><b/></rPr><t>京</t></r><rPh><t>トウキョウ</t></rPh></si>" +
    '<si><t xml:space="preserve"> a_x000D_\nb _x005F_x0041_ &amp; </t></si>';
  const cases = [
    ['<c t="s"><v>0</v></c>', ""],
    ['<c t="s"><v>1</v></c>', "東京"],
    ['<c t="s"><v>2</v></c>', " a\r\nb _x0041_ & "],
    ['<c t="inlineStr"><is><r><t>a</t></r><r><t><![CDATA[<b]]></t></r><rPh><t>x</t></rPh></is></c>', "a<b"],
    ['<c t="b"><v>0</v></c>', false],
    ['<c t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"],
    ['<c t="str"><f>A1&amp;B1</f><v>a_x0009_b</v></c>', "a\tb"],
    ['<c t="str"><f>""</f><v></v></c>', ""],
    ["<c><f>1-1</f><v>0</v></c>", 0],
    ['<c t="d"><v>2024-03-05T00:00:00</v></c>', "2024-03-05"],
  ];
  const { rows, values } = await decode(
    workbook(grid(["address", "v"], ...cases.map(([xml]) => ["Paris", xml])), { strings }),
  );
  assert.deepEqual(column(values, 1), column(cases, 1));
  assert.ok(rows.every(({ problem }) => !problem));
});

test("a formula without its result, or a cell outside the table, makes an error row that holds the text", async () => {
  const rows = [
    ["address", "n"],
    ["<c><f>D2&amp;E2</f><v/></c>", 1],
    ["Paris", "<c><f>1+1</f><v>0</v></c>"],
    ...Array(200).fill(["Paris", 3]),
    ["Paris", 4, '<c r="E204" t="inlineStr"><is><t>a note</t></is></c>'],
  ];
  const result = await geocode(workbook(grid(...rows), { settings: '<calcPr fullCalcOnLoad="1"/>' }));
  assertEnds(result, 1);
  const errors = column(result.rows, "geo_error").filter(Boolean);
  assert.equal(errors.length, 3);
  assert.match(errors[0], /in\.xlsx, line 2: the formula in A2 was saved without its result .*=D2&E2/);
  assert.match(errors[1], /line 3: the formula in B3/);
  assert.match(errors[2], /line 204: E204 is outside the table .*a note/);
});

test("the first visible sheet with data is read and named, and --sheet takes a name or a number", async () => {
  const one = (town) => grid(["address"], [town]);
  const bytes = workbook({ ".Old": one("Oslo"), Empty: row([null, " "]), Shops: one("Paris"), "1 ": one("Rome") });
  const usual = await geocode(bytes);
  assertEnds(usual, 0, /sheet "Shops" \(--sheet chooses among 1 "\.Old" \(hidden\), 2 "Empty"/);
  assert.deepEqual(column(usual.rows, "address"), ["Paris"]);
  for (const [sheet, town] of Object.entries({ shops: "Paris", 3: "Paris", 1: "Rome", ".Old": "Oslo" }))
    assert.deepEqual((await decode(bytes, { sheet })).values, [[town]]);
  assertEnds(await geocode(bytes, ["--sheet", "9"]), 2, /in\.xlsx has no sheet "9"; give --sheet one of 1 "\.Old"/);
});

test("a cover sheet gives way to a sheet with addresses, but a table does not", async () => {
  const notes = grid(["Exported from the till"], ["By", "the office"]);
  const namesOf = async (sheets) => (await decode(workbook(sheets))).names;
  assert.deepEqual(await namesOf({ About: notes, Shops: TOWNS }), ["id", "address"]);
  assert.deepEqual(await namesOf({ First: grid(["a", "b", "c"], [1, 2, 3]), Shops: TOWNS }), ["a", "b", "c"]);
  assert.deepEqual(await namesOf({ First: grid(["a"], [1]), Second: grid(["b"], [2]) }), ["a"]);
});

test("an empty cell is null among numbers, and empty text among text", async () => {
  const { values } = await decode(workbook(grid(["n", "address", "note"], [0, "Paris", "x"], [null, "Rome"])));
  assert.deepEqual(values.flat(), [0, "Paris", "x", null, "Rome", ""]);
});

test("titles, gaps and odd headers read as in the CSV file that a spreadsheet saves", async () => {
  const lines = [
    ["Shops"],
    [],
    [null, "id", " address", null, "id"],
    [null, 1, "Paris", "x", 2],
    [],
    [null, 3, "Rome"],
  ];
  const csv = lines.map((cells) => `${Array.from({ length: 5 }, (_, at) => cells[at] ?? "")}\n`).join("");
  const place = folder({ "in.xlsx": workbook(grid(...lines)), "in.csv": csv });
  for (const flags of [[], ["--skip-lines", 2], ["--skip-lines", 3, "--no-header", "--address", 3]]) {
    const [ours, plain] = await Promise.all(["in.xlsx", "in.csv"].map((in_) => place.run([...GEOCODE, in_, ...flags])));
    assertEnds(ours, 0);
    assert.equal(ours.rows.length, 2);
    assert.equal(ours.stdout, plain.stdout);
  }
});

test("a first row of data is not taken for the header", async () => {
  const bytes = workbook(grid([1, "1 Alder Way"], [2, "2 Birch Way"], [3, "3 Cedar Way"]));
  assertEnds(await geocode(bytes, ["--address", 2]), 2, /--no-header/);
});

test("empty rows count within a table of one column, but not after it", async () => {
  const styled = Array.from({ length: 100_000 }, (_, at) => row([null], at + 5)).join("");
  const { rows } = await decode(
    workbook(grid(["address"], ["Paris"]) + row(["Rome"], 4) + styled + row([], 1_048_576)),
  );
  assert.deepEqual(
    rows.map(({ line, values }) => `${line}:${values}`),
    ["2:Paris", "3:", "4:Rome"],
  );
  const far = await decode(workbook(row(["id", "address"], 5000) + row([1, "Paris"], 1_048_576)));
  assert.deepEqual(far.values, [[1, "Paris"]]);
});

test("other programs' ways: prefixes, UTF-16, stored parts, backslashes, and gzip on a pipe", async () => {
  const all = parts(TOWNS);
  const prefixed = all["xl/0.xml"].replace(/<(\/?)/g, "<$1x:");
  all["xl/0.xml"] = Buffer.from(`\uFEFF${prefixed}`, "utf16le");
  const renamed = Object.entries(all).map(([name, text]) => [name.replaceAll("/", "\\").toUpperCase(), text]);
  const result = await folder().run(GEOCODE, { input: gzipSync(zip(Object.fromEntries(renamed), 0)) });
  assertEnds(result, 0);
  assert.deepEqual(column(result.rows, "address"), ["Paris, France"]);
});

test("other zips and damaged workbooks are refused by name", async () => {
  const whole = workbook(TOWNS);
  const stored = zip(parts(TOWNS), 0).toString("latin1");
  const cases = [
    [zip({ mimetype: "", "content.xml": "" }), /OpenDocument/],
    [zip({ "word/document.xml": "" }), /Word/],
    [zip({ "xl/workbook.bin": "" }), /xlsb/],
    [zip({ "in.csv": "address\nParis\n" }), /zip archive but no xlsx workbook; unzip it/],
    [Buffer.from(stored.replace("Paris", "Parma"), "latin1"), /damaged.*checksum/],
    [workbook(`${TOWNS}<row>`), /damaged/],
    [workbook(grid(['<c t="s"><v>5</v></c>'])), /damaged.*text of a cell is missing/],
    [workbook(row(["a"], 2) + row(["b"], 2)), /damaged.*row 2 comes after row 2/],
    [workbook(row(["a"], 1_048_577)), /more rows than a sheet can hold/],
    [workbook("<a>".repeat(200)), /nested too deep/],
    [workbook(row(['<c r="XFE1"><v>1</v></c>'])), /line 1: .*16,384 columns/],
    [workbook(grid(["address", "<c><f>A1</f></c>"])), /line 1: the formula in B1/],
  ];
  for (const [bytes, message] of cases) await assert.rejects(decode(bytes), { name: "GeosluiceError", message });
  assertEnds(await geocode(whole.subarray(0, -30)), 2, /in\.xlsx: the workbook is damaged or cut short/);
});

test("a changed byte gives the same table or a clear refusal", () => {
  const whole = workbook(TOWNS);
  const property = fc.asyncProperty(fc.integer({ min: 4, max: whole.length - 1 }), fc.nat(255), async (at, byte) => {
    const bytes = Buffer.from(whole).fill(byte, at, at + 1);
    await decode(bytes).then(
      ({ values }) => assert.deepEqual(values, [[1, "Paris, France"]]),
      (error) => assert.equal(error.name, "GeosluiceError", error.stack),
    );
  });
  return fc.assert(property, { seed: 6, numRuns: 200 });
});

test("small files that unpack to much are refused, or read, in a small heap", async () => {
  const claiming = (name, size) => {
    const bytes = workbook(TOWNS);
    bytes.writeUInt32LE(size, bytes.lastIndexOf(name) - 22);
    return bytes;
  };
  await assert.rejects(decode(claiming("xl/0.xml", 4e9)), /like a zip bomb/);
  await assert.rejects(decode(claiming("xl/0.xml", 10)), /longer than it claims/);
  await assert.rejects(decode(claiming("xl/sharedStrings.xml", 300 * MiB)), /limit of 256 MiB/);
  const strings = `<si><t>${"x".repeat(MiB)}</t></si>`;
  const tooLong = [
    workbook(TOWNS + row([2, "x".repeat(17 * MiB)])),
    workbook(TOWNS + row(Array(16_000).fill('<c t="s"><v>0</v></c>')), { strings }),
  ];
  for (const bytes of tooLong) assertEnds(await geocode(bytes, [], SMALL_HEAP), 2, /line 3: .*limit of 16 MiB/);
  const far = workbook(TOWNS + row([2, "Rome", '<c r="XFD1"><v>1</v></c>']).repeat(20_000));
  const result = await geocode(far, ["--limit", 300, "--keep", "id"], SMALL_HEAP);
  assertEnds(result, 0);
  assert.equal(result.rows.length, 300);
});

test("text stays text, and numbers and booleans are written as such where no digit is lost", async () => {
  const input =
    '{"address":"Paris","f":"=1+1","zip":"00501","n":1.10,"big":9007199254740993,"id":123456789012,"b":true,"c":"a\\u0001"}\n';
  const place = folder({ "in.ndjson": input });
  assertEnds(await place.run([...GEOCODE, "in.ndjson", "-o", "out.xlsx"]), 0);
  const xml = sheetXml(place.bytes("out.xlsx"));
  for (const text of ["=1+1", "00501", "9007199254740993", "a_x0001_"]) assert.ok(xml.includes(`<t>${text}</t>`), text);
  for (const value of ["1.1", "123456789012", "1"]) assert.ok(xml.includes(`<v>${value}</v>`), value);
  assert.match(xml, /state="frozen"/);
  const [values] = (await decode(place.bytes("out.xlsx"))).values;
  const expected = '"Paris","=1+1","00501",1.10,"9007199254740993",123456789012,true,"a\\u0001"';
  assert.equal(values.slice(0, 8).map(jsonOf).join(), expected);
});

test("a workbook's numbers and dates are numbers and dates again in an xlsx output", async () => {
  const place = folder({ "in.xlsx": numbersBook(NUMBERS) });
  assertEnds(await place.run([...GEOCODE, "in.xlsx", "-o", "out.xlsx"]), 0);
  assert.deepEqual(column((await decode(place.bytes("out.xlsx"))).values, 1).map(textOf), column(NUMBERS, 2));
  const asText = [...sheetXml(place.bytes("out.xlsx")).matchAll(/r="B\d+" t="inlineStr"><is><t>(.*?)</g)];
  assert.deepEqual(column(asText, 1), ["9007199254740993", "1234567890123450000"]);
});

test("a cell that is too long stops the run, and the rows before it can be read", async () => {
  const place = folder({ "in.csv": `address,note\nParis,${"x".repeat(32_767)}\nRome,${"x".repeat(32_768)}\n` });
  const result = await place.run([...GEOCODE, "in.csv", "--to", "xlsx"], { shell: '"$@" > out' });
  assertEnds(result, 2, /in\.csv, line 3: "note" is longer than the 32,767 characters/);
  assert.deepEqual(column((await decode(place.bytes("out"))).values, 0), ["Paris"]);
});

test("the row after Excel's last is refused, and nothing of its batch is taken", async () => {
  const columns = [{ name: "a" }, { name: "b" }];
  const encoder = await WRITERS.xlsx(columns, {});
  const rows = (count) => Array(count).fill({ columns, values: [], file: "in.csv", line: 7 });
  for (let batch = 0; batch < 1024; batch++) encoder.write(rows(batch === 0 ? 1022 : 1024));
  assert.throws(() => encoder.write(rows(2)), /in\.csv, line 7: .*1,048,576 rows/);
  encoder.write(rows(1));
  assert.throws(() => encoder.write(rows(1)), /1,048,576 rows/);
});

test("no rows, and no columns, give workbooks that can be read", async () => {
  const place = folder({ "in.xlsx": workbook(grid(["id", "address"])), "none.xlsx": workbook("") });
  assertEnds(await place.run([...GEOCODE, "in.xlsx", "-o", "out.xlsx"]), 0);
  const { names, rows } = await decode(place.bytes("out.xlsx"));
  assert.deepEqual([names, rows], [["id", "address", "geo_status", "geo_error"], []]);
  assertEnds(await place.run([...GEOCODE, "none.xlsx", "-o", "empty.xlsx"]), 0);
  assert.deepEqual((await decode(place.bytes("empty.xlsx"))).rows, []);
  assert.deepEqual((await decode(await encode([], []))).names, []);
});

test("any table survives xlsx, however its bytes are cut", () => {
  const pieces = [..."<>&\"'=\t\r\n 0é東😀\0\x0b\uffff_", "\ud800", "_x000D_", "_x0041", "]]>"];
  const value = fc.oneof(
    { weight: 4, arbitrary: fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }) },
    fc.boolean(),
    fc.integer().map((whole) => whole / 1e6),
    fc.bigInt(-(10n ** 22n), 10n ** 22n).map((whole) => new Json(String(whole))),
    fc.nat().map((cents) => new Json((cents / 100).toFixed(3))),
  );
  const tables = fc.integer({ min: 1, max: 4 }).chain((width) => {
    const cells = fc.array(value, { minLength: width, maxLength: width });
    const rows = cells.filter((values) => width === 1 || values.some((each) => textOf(each).trim() !== ""));
    return fc.array(rows, { minLength: 1, maxLength: 8 });
  });
  const cuts = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 3 });
  const texts = (table) => table.map((values) => values.map(textOf));
  const property = fc.asyncProperty(tables, cuts, async (table, sizes) => {
    const columns = table[0].map((_, index) => ({ name: `c${index}` }));
    assert.deepEqual(texts((await decode(await encode(columns, table), { sizes })).values), texts(table));
  });
  return fc.assert(property, { seed: 4, numRuns: 150 });
});

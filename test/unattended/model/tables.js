// Rows to files and back. Text is handled without the product's help; for the binary formats, other tests vouch for it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { WRITERS } from "../../../dist/formats/registry.js";
import { Input } from "../../../dist/io/input.js";
import { SILENT_LOG } from "../../../dist/util/log.js";
import { jsonRows } from "../../support/cli.js";

const delimited = (delimiter) => ({
  write: (names, rows) => stringify([names, ...rows.map(Object.values)], { delimiter }),
  read(text) {
    assert.match(text.slice(-1), /^\n?$/, "the last line is cut short");
    return parse(text, { columns: true, delimiter });
  },
});
const csv = delimited(",");

const TEXT_FORMATS = {
  csv,
  tsv: delimited("\t"),
  "csv.gz": { write: (names, rows) => gzipSync(csv.write(names, rows)), read: csv.read },
  ndjson: { write: (_, rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join(""), read: jsonRows },
  json: { write: (_, rows) => JSON.stringify(rows), read: JSON.parse },
  geojson: { read: (text) => JSON.parse(text).features.map(({ properties }) => properties) },
};

export async function encodeTable(format, names, rows) {
  if (TEXT_FORMATS[format]) return Buffer.from(TEXT_FORMATS[format].write(names, rows));
  const columns = names.map((name) => ({ name }));
  const encoder = await WRITERS[format](columns, {});
  const body = await encoder.write(rows.map((row) => ({ columns, values: Object.values(row) })));
  return Buffer.concat([encoder.head, body, await encoder.end?.()].map((chunk) => Buffer.from(chunk ?? "")));
}

/** Every cell comes back as text. */
export async function readTable(format, path) {
  const rows = TEXT_FORMATS[format] ? TEXT_FORMATS[format].read(readText(path)) : await readBinary(format, path);
  const asText = ([name, value]) => [name, String(value?.text ?? value ?? "")];
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(asText)));
}

function readText(path) {
  const bytes = readFileSync(path);
  return (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
}

async function readBinary(format, path) {
  const input = new Input([path], { format, hints: { isKnownHeader: (name) => name === "id" } }, SILENT_LOG);
  const rows = [];
  try {
    for await (const chunk of input.rows()) rows.push(...chunk);
  } finally {
    await input.close();
  }
  return rows.map(({ columns, values }) => Object.fromEntries(columns.map(({ name }, at) => [name, values[at]])));
}

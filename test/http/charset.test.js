import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { api, ids } from "../enrich/api.js";
import { column } from "../support/cli.js";
import { google, match } from "../support/server.js";
import { run } from "../support/warm.js";

const WESTERN = "Müller’s €";
const labelled = (label) => ({ "content-type": `application/json${label}` });
const inWindows1252 = (body) => ({
  headers: labelled("; charset=windows-1252"),
  body: iconv.encode(JSON.stringify(body), "windows-1252"),
});

test("a reply is decoded by its byte order mark, by its charset, or else as UTF-8", async (t) => {
  const cases = [
    ["; charset=windows-1252", "windows-1252", WESTERN],
    [';CHARSET="ISO-8859-1"; v=2', "windows-1252", WESTERN],
    ["; charset=iso-8859-15", "iso-8859-15", "œuf €"],
    ["; charset=cp1251", "windows-1251", "Москва"],
    ["; charset=Shift_JIS", "shift_jis", "東京 表"],
    ["; charset=gb2312", "gbk", "北京"],
    ["; charset=ibm850", "cp850", "Müller"],
    ["; charset=utf-16", "utf-16le", WESTERN],
    ["; charset=utf-16", "utf-16be", WESTERN],
    ["; charset=us-ascii", "utf-8", WESTERN],
    ["; charset=no-such-thing", "utf-8", WESTERN],
    ["; charset=base64", "utf-8", WESTERN],
    ["; charset=", "utf-8", WESTERN],
    ["", "utf-8", WESTERN],
    ...["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"].map((real) => [
      "; charset=latin1",
      real,
      WESTERN,
      true,
    ]),
  ];
  const { enrich } = await api(t, ({ path }) => {
    const [label, encoding, v, addBOM = false] = cases[path.slice(1) - 1];
    const body = gzipSync(iconv.encode(JSON.stringify({ v }), encoding, { addBOM }));
    return { headers: { ...labelled(label), "content-encoding": "gzip" }, body };
  });
  const { rows } = await enrich("/{id}", ["--select", "v=v", "--retries", 0], ids(cases.length));
  assert.deepEqual(column(rows, "v"), column(cases, 2));
});

test("geocode and map's http decode a reply in the same way", async (t) => {
  const provider = await google(t, () => inWindows1252(match(WESTERN).body));
  assert.equal((await run(provider.args, { input: "address\n1 Alder Way\n" })).rows[0].geo_formatted, WESTERN);
  const { url, place } = await api(t, () => inWindows1252(WESTERN));
  place.write("fn.mjs", `export default async ({ http }) => [await (await http("${url}")).json()];`);
  assert.equal((await place.run(["map", "--fn", "fn.mjs", "--into", "v"], { input: ids(1) })).rows[0].v, WESTERN);
});

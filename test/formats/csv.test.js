import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows } from "../support/cli.js";
import { google, match } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const QUERIES = ["geocode", "--fields", "status,query,error", "--to", "ndjson"];
const latin1 = (text) => Buffer.from(text, "latin1");
const CLEAN = 'id,address\n1,6 allée des Chèvres\n2,"Lindenweg 4, Musterdorf"\n';

describe("the same table, saved another way", { concurrency: 3 }, () => {
  const WAYS = {
    "a byte order mark and CRLF": `\uFEFF"id",address\r\n1,6 allée des Chèvres\r\n2,"Lindenweg 4, Musterdorf"\r\n`,
    "mixed line ends, none at the end": 'id,address\r\n1,6 allée des Chèvres\r2,"Lindenweg 4, Musterdorf"',
    "Windows-1252": latin1(CLEAN),
    "UTF-16 with a mark": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
    "UTF-16, big end first, without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
    semicolons: "id;address\n1;6 allée des Chèvres\n2;Lindenweg 4, Musterdorf\n",
    tabs: "id\taddress\n1\t6 allée des Chèvres\n2\tLindenweg 4, Musterdorf\n",
    "pipes, named by sep=": "sep=|\nid|address\n1|6 allée des Chèvres\n2|Lindenweg 4, Musterdorf\n",
    tildes: "id~address\n1~6 allée des Chèvres\n2~Lindenweg 4, Musterdorf\n",
    carets: "id^address\n1^6 allée des Chèvres\n2^Lindenweg 4, Musterdorf\n",
    "not signs, in Windows-1252": latin1("id¬address\n1¬6 allée des Chèvres\n2¬Lindenweg 4, Musterdorf\n"),
    "comments with commas": `# Saved on Monday, by Ann, from the shop\n#\n${CLEAN}`,
    "a title": `Our address list\nSecond quarter\n\n${CLEAN}`,
    "a padded title": `Address list,\n,\n${CLEAN}`,
    "empty rows": `\n${CLEAN.replace("\n2", "\n\n,\n  \n2")}\n\n`,
    "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
    "padded headers": CLEAN.replace("id,address", " id , address "),
    "hundreds of blank lines on top": `${"\n".repeat(300)}${CLEAN}`,
    "a space before a quote": CLEAN.replace(',"', ', "'),
    "Ctrl-Z at the end": `${CLEAN}\x1a`,
    gzip: gzipSync(CLEAN),
  };
  for (const [way, input] of Object.entries(WAYS)) {
    test(way, async () => {
      const result = await run(["geocode", "--fields", "query", "--to", "ndjson"], { input });
      assertEnds(result, 0);
      const row = (id, address) => ({ id, address, geo_query: address });
      assert.deepEqual(result.rows, [row("1", "6 allée des Chèvres"), row("2", "Lindenweg 4, Musterdorf")]);
    });
  }
});

describe("delimited input", { concurrency: 3 }, () => {
  test("the encoding is right after 5 MB of ASCII, and for 0x80 to 0x9F", async () => {
    const ascii = `note,address\n${`${"x".repeat(50_000)},\n`.repeat(100)}`;
    for (const last of [latin1("a,\x80 l\x92\x9cil all\xe9e\n"), Buffer.from("a,€ l’œil allée\n")]) {
      const { rows } = await run([...QUERIES, "--keep", "address"], {
        input: Buffer.concat([Buffer.from(ascii), last]),
      });
      assert.equal(rows.at(-1).geo_query, "€ l’œil allée");
    }
  });

  test("a stray byte does not spoil the UTF-8 around it", async () => {
    const input = Buffer.concat([Buffer.from("address\nallée des Chèvres "), latin1("\xb0\n")]);
    assert.equal((await run(QUERIES, { input })).rows[0].address, "allée des Chèvres °");
  });

  test("--encoding is obeyed, and refuses text that is not in it", async () => {
    const input = latin1("address\nok\n\xcc\xee\xf1\xea\xe2\xe0\n");
    assert.equal((await run([...QUERIES, "--encoding", "windows-1251"], { input })).rows[1].address, "Москва");
    assertEnds(await run([...QUERIES, "--encoding", "utf8"], { input }), 2, /line 3: the text is not utf-8/);
  });

  test("a stray comma makes an error row with its line and text, and is not sent", async (t) => {
    const server = await google(t);
    const result = await run(server.args, {
      input: 'id,name,address\r\n1,"O\r\nak",1 Alder Way\r\n2,Elm, Inc,2 Birch Way\r\n3,Ash,3 Cedar Way\r\n',
    });
    assertEnds(result, 1);
    assert.deepEqual(column(result.rows, "geo_status"), ["ok", "error", "ok"]);
    assert.match(result.rows[1].geo_error, /line 4: .*: 2,Elm, Inc,2 Birch Way$/);
    assert.equal(server.requests.length, 2);
  });

  test("comments above a single column are passed over", async () => {
    for (const comments of ["# Monday\n", "// a, b, c\n#\n", "# Addresses\n", "# a;b;c\n", "# one; two\n".repeat(30)]) {
      const { rows } = await run(QUERIES, { input: `${comments}address\n"1 Alder Way, Dover"\n#2 Birch Way, Dover\n` });
      assert.deepEqual(column(rows, "address"), ["1 Alder Way, Dover", "#2 Birch Way, Dover"]);
    }
  });

  test("so are comments above a name that is not known", async () => {
    const input = "# Monday\nwhereabouts\n1 Alder Way\n";
    assert.deepEqual(column((await run([...QUERIES, "--address", 1], { input })).rows, "whereabouts"), ["1 Alder Way"]);
  });

  test("a header that begins like a comment is a header", async () => {
    for (const input of ["#,city\na,Village\n", "# of flats,city\nmany,Village\n", "#id,city\n,Village\n"]) {
      assert.deepEqual(column((await run(QUERIES, { input })).rows, "city"), ["Village"]);
    }
  });

  test("a tilde or a caret in a cell is text", async () => {
    for (const [input, query] of [
      ["a~b~c,city\n1~2~3,Lyon\n", "Lyon"],
      ["address^\n1 Alder Way\n", "1 Alder Way"],
      ["1~3 Alder Way 5\n5~7 Birch Way 6\n", "1~3 Alder Way 5"],
    ]) {
      assert.equal((await run(QUERIES, { input })).rows[0].geo_query, query);
    }
  });

  test("loose quotes and short rows are read as meant", async () => {
    const { rows } = await run(QUERIES, { input: 'address,note\n"Big" Lane 5,5" pipe\n7 Moss St\n' });
    assert.deepEqual(
      rows.map(({ address, note }) => [address, note]),
      [
        ['"Big" Lane 5', '5" pipe'],
        ["7 Moss St", ""],
      ],
    );
  });

  test("in one column, a blank line is a row and a comma is text", async () => {
    const { rows } = await run(QUERIES, { input: "address\n1 Alder Way, Exampleton\n\n2 Birch Way, Exampleton\n" });
    assert.deepEqual(column(rows, "geo_query"), ["1 Alder Way, Exampleton", null, "2 Birch Way, Exampleton"]);
  });

  test("blank and repeated headers keep their cells", async () => {
    const input = "x,x,,2020,__proto__,city\n1,2,3,4,5,Lyon\n";
    assert.equal(
      (await run(["geocode", "--fields", "status"], { input })).stdout,
      "x,x,,2020,__proto__,city,geo_status\n1,2,3,4,5,Lyon,ok\n",
    );
    const json = await run(["geocode", "--fields", "status", "--to", "ndjson"], { input });
    assert.equal(
      json.stdout,
      '{"x":"1","x_2":"2","column_3":"3","2020":"4","__proto__":"5","city":"Lyon","geo_status":"ok"}\n',
    );
  });

  test("--no-header, --skip-lines and --delimiter overrule detection", async () => {
    const flags = ["--no-header", "--skip-lines", 2, "--delimiter", "~", "--address", 2];
    const { rows } = await run([...QUERIES, ...flags], { input: 'a "title\r\nmore\r\n1~Lyon, France\r\n' });
    assert.deepEqual(
      rows.map((row) => [row.column_1, row.geo_query]),
      [["1", "Lyon, France"]],
    );
  });

  test("an empty file gives nothing, and a header alone gives a header", async () => {
    const [empty, header] = [
      await run(["geocode"]),
      await run(["geocode", "--fields", "lat"], { input: "id,address" }),
    ];
    assert.deepEqual([empty.code, empty.stdout, header.code, header.stdout], [0, "", 0, "id,address,geo_lat\n"]);
  });

  test("a missing file or a folder is named before any request", async (t) => {
    const server = await google(t);
    const place = folder({ "in.csv": ABC });
    assertEnds(await place.run([...server.args, "in.csv", "gone.csv"]), 2, /cannot read gone\.csv: no such file/);
    assertEnds(await place.run([...server.args, "."]), 2, /is a folder/);
    assertEnds(await place.run([...server.args, "in.csv", "-o", "gone/out.csv"]), 2, /cannot write gone\/out\.csv/);
    assert.equal(server.requests.length, 0);
  });

  test("a gzip file that was cut short is no success", async () => {
    assertEnds(
      await run(["geocode"], { input: gzipSync(addresses(3000)).subarray(0, -500) }),
      2,
      /gzip data is damaged/,
    );
  });

  test("an address over the limit is an error row", async () => {
    const { rows } = await run(QUERIES, { input: `address\n${"a".repeat(2001)}\n${"a".repeat(2000)}\n` });
    assert.deepEqual([/2,000 characters/.test(rows[0].geo_error), rows[1].geo_status], [true, "no_match"]);
  });

  test("several files run as one, with columns matched by name", async () => {
    const place = folder({ "a.csv": "id,city\n1,Lyon\n", "b.tsv": "city\tnote\tid\nOslo\tx\t2\n" });
    const { stdout } = await place.run(["geocode", "a.csv", "b.tsv", "-", "--fields", "status"], {
      input: '{"city":"Bern","id":3}\n',
    });
    assert.equal(stdout, "id,city,note,geo_status\n1,Lyon,,ok\n2,Oslo,x,ok\n3,Bern,,ok\n");
  });
});

describe("a table without a header", { concurrency: 3 }, () => {
  for (const [input, ...args] of [
    ["48,25;11,5\n47,5;8,25\n", "reverse"],
    ["a,48.25,11.5\nb,47.5,8.25\n", "reverse"],
    ["48.25 11.5\n47.5 8.25\n", "reverse"],
    ["1 Main Street,Exampleton\n2 High Street,Exampleton\n", "geocode"],
    ["Oak;Lindenweg 4\nElm;Ahornweg 9\n", "geocode", "--address", 2],
    ["Boston,02199\nAlbany,12207\n", "geocode", "--address", "1,2"],
    ["Lyon,France\nOslo,Norway\n", "geocode", "--address", "1,2"],
    ["Austin,TX\nDallas,TX\n", "geocode", "--address", "1,2"],
    ["Oak,12 Alder Way,Village\nElm,3 Birch Way,Dover\n", "geocode"],
    ["1,Lyon\n2,Oslo\n", "geocode", "--address", 2],
  ]) {
    test(`${JSON.stringify(input)} does not lose its first row`, async () => {
      const result = await run(args, { input });
      assertEnds(result, 2, /first line holds .*add --no-header/);
      assert.equal(result.stdout, "");
    });
  }

  test("with --no-header, a pair is read in any notation", async () => {
    for (const input of ["48,25;11,5\n", "48,25\t11,5\n", "48.25,11.5\n", "４８．２５,11.5\n"]) {
      const { rows } = await run(["reverse", "--no-header", ...QUERIES.slice(1)], { input });
      assert.deepEqual(column(rows, "geo_query"), ["48.25,11.5"]);
    }
  });

  test("a header with a number in it is a header, by itself or with --skip-lines 0", async () => {
    for (const [label, ...flags] of [["Ship To Address 1"], ["Site 2", "--skip-lines", 0]]) {
      const { rows } = await run([...QUERIES, "--address", 2, ...flags], { input: `id,${label}\n1,4 Elm Row\n` });
      assert.deepEqual(column(rows, label), ["4 Elm Row"]);
    }
  });
});

describe("delimited output", { concurrency: 3 }, () => {
  test("its format comes from --to, then -o, then the input", async (t) => {
    const server = await google(t);
    const place = folder({ "in.tsv": ABC.replaceAll(",", "\t") });
    assert.match((await place.run([...server.args, "in.tsv"])).stdout, /^id\taddress\tgeo_status/);
    await place.run([...server.args, "in.tsv", "-o", "out.jsonl"]);
    assert.match(place.read("out.jsonl"), /^\{"id":"1"/);
    await place.run([...server.args, "in.tsv", "-o", "out.csv.gz"]);
    assertAnswered(csvRows(gunzipSync(place.bytes("out.csv.gz"))), 3);
  });

  test("only a server's text is guarded against formulas, and numbers are plain", async (t) => {
    const server = await google(t, () => match("=1+1", { geometry: { location: { lat: 1e-7, lng: -73.9 } } }));
    const args = [...server.args, "--fields", "formatted,lat,lng"];
    const input = "id,address\n=A1,-5 Moss St\n";
    assert.match((await run(args, { input })).stdout, /\n=A1,-5 Moss St,'=1\+1,0\.0000001,-73\.9\n$/);
    assert.match((await run([...args, "--no-formula-guard"], { input })).stdout, /St,=1\+1,/);
  });
});

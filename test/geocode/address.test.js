import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { ABC, column } from "../support/cli.js";
import { google } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const queries = async (input, ...flags) =>
  column((await run(["geocode", "--fields", "query", ...flags], { input })).rows, "geo_query");

describe("addresses", { concurrency: 3 }, () => {
  const SPLIT = "id,no,street,city\n1,5,Moss St,Exampleton\n2,,Moss St,\n3,,,Exampleton\n4,NULL, ,N/A\n";

  test("--address takes names, numbers and a template, and drops blank parts", async () => {
    const joined = ["5, Moss St, Exampleton", "Moss St", "Exampleton", ""];
    assert.deepEqual(await queries(SPLIT, "--address", "no,Street,city"), joined);
    assert.deepEqual(await queries(SPLIT, "--address", "2-3,4"), joined);
    assert.deepEqual(await queries(SPLIT, "--address", "{no} {street}, {city}, Peru"), [
      "5 Moss St, Exampleton, Peru",
      "Moss St, Peru",
      "Exampleton, Peru",
      "",
    ]);
  });

  test("the choice is printed as a flag; where unsure, the headers are", async () => {
    assertEnds(await run(["geocode"], { input: SPLIT }), 0, /--address '\{no\} \{street\}, \{city\}'/);
    assertEnds(await run(["geocode"], { input: "a,b\n1,2\n" }), 2, /"a", "b".*--address STREET,TOWN,POSTCODE/);
    assertEnds(
      await run(["geocode", "--address", "adress"], { input: ABC }),
      2,
      /no column "adress"; did you mean "address"/,
    );
    assertEnds(await run(["geocode", "--address", "2-3"], { input: ABC }), 2, /not within columns 1-2/);
  });

  test("null markers are blank, but Namibia and Nan are not", async () => {
    const input = "id,address,country\n1,nan,\n2,NULL,FR\n3,8 Dune St,NA\n4,Nan,TH\n5,NA,\n6,\\N,#N/A\n";
    const { rows } = await run(["geocode", "--fields", "status,query"], { input });
    assert.deepEqual(column(rows, "geo_query"), ["", "", "8 Dune St, NA", "Nan, TH", "", ""]);
    assert.deepEqual([rows[0].address, rows[0].geo_status], ["nan", "skipped"]);
  });

  test("what exports write for nothing is blank, and --null takes the place of that list", async () => {
    const input = "id,address\n1,n/a\n2,<NA>\n3,None\n4,-\n5,#REF!\n6,unknown\n7,NULL\n";
    assert.deepEqual(await queries(input), ["", "", "", "", "", "unknown", ""]);
    assert.deepEqual(await queries(input, "--null", "unknown,-"), ["n/a", "<NA>", "None", "", "#REF!", "", "NULL"]);
    assert.deepEqual(await queries("city,country\nNone,IT\n"), ["None, IT"]);
  });

  test("--null holds for reverse, enrich and map too", async (t) => {
    const server = await google(t);
    const place = folder({
      "in.csv": "lat,lng\n?,?\n",
      "fn.mjs": "export default ({ values }) => values.map(String);",
    });
    const first = async (...args) => (await place.run([...args, "in.csv", "--null", "?"])).rows[0];
    assert.equal((await first("reverse")).geo_status, "skipped");
    assert.equal((await first("enrich", "--url", `${server.url}/{lat}`)).http_status, "skipped");
    const { lat, seen } = await first("map", "--fn", "fn.mjs", "--from", "lat", "--into", "seen");
    assert.deepEqual([lat, seen, server.requests.length], ["?", "null", 0]);
  });

  test("a query is mended where a spreadsheet damaged a cell, and the cell is not", async () => {
    const CASES = [
      ["12.0,Wren Ct,Boston,MA,2108,", "12 Wren Ct, Boston, MA, 02108"],
      ["3,Wren Ct,Boston,MA,2108.0,", "3 Wren Ct, Boston, MA, 02108"],
      ['3,Wren Ct,Boston,MA,"=""02108""",', "3 Wren Ct, Boston, MA, 02108"],
      ["3,Wren Ct,Boston,,21081234,USA", "3 Wren Ct, Boston, 021081234, USA"],
      ["3,Wren Ct,Adjuntas,PR,601-1234,", "3 Wren Ct, Adjuntas, PR, 00601-1234"],
      ["3,Farnweg,Dresden,,1067,Germany", "3 Farnweg, Dresden, 01067, Germany"],
      ["3,Rua Feto,São Paulo,SP,1310100,", "3 Rua Feto, São Paulo, SP, 01310100"],
      ["3,Farnweg,Bern,,3011,CH", "3 Farnweg, Bern, 3011, CH"],
      ["3,Wren Ct,Perth,WA,6000,", "3 Wren Ct, Perth, WA, 6000"],
      ["3,Farnweg,Dresden,,1067,", "3 Farnweg, Dresden, 1067"],
      ["3,Wren\vCt\x1a,Bos\u200bton,,,", "3 Wren Ct, Boston"],
    ];
    const input = `house_number,street,city,state,zip,country\n${CASES.map(([line]) => `${line}\n`).join("")}`;
    const { rows } = await run(["geocode", "--fields", "query"], { input });
    assert.deepEqual(
      column(rows, "geo_query"),
      CASES.map(([, query]) => query),
    );
    assert.deepEqual([rows[0].house_number, rows[0].zip, rows[2].zip], ["12.0", "2108", '="02108"']);
    assert.deepEqual(await queries("city,plz\nDresden,1067\n", "--country", "DE"), ["Dresden, 01067"]);
  });

  test("a flag that is given twice is warned of, unless it repeats", async () => {
    const twice = await run(["geocode", "--address", "street", "--address", "city"], { input: SPLIT });
    assertEnds(twice, 0, /warning: --address is given more than once.*commas/);
    const repeats = await run(["geocode", "--rate", "5/s", "--rate", "9/m"], { input: SPLIT });
    assert.doesNotMatch(repeats.stderr, /more than once/);
  });

  test("bare lines are addresses, in a .txt or where the first cannot be a header", async () => {
    assert.deepEqual(await queries("Lyon, France\n"), ["Lyon, France"]);
    assert.deepEqual(await queries('5 Moss St, "A"\nOslo\n'), ['5 Moss St, "A"', "Oslo"]);
    const place = folder({ "list.txt": "Lyon, France\nOslo, Norway\n", "table.txt": "id\tcity\n1\tLyon\n" });
    assert.deepEqual(column((await place.run(["geocode", "list.txt"])).rows, "address"), [
      "Lyon, France",
      "Oslo, Norway",
    ]);
    assert.match((await place.run(["geocode", "table.txt"])).stdout, /^id\tcity\t.*\n1\tLyon\tok/);
  });

  test("each cell reaches the server whole, with no extra parameter", async (t) => {
    const server = await google(t);
    const texts = ["14 Quill Lane #3B, Exampleton", "Fern St & 9th Ave", "A+B Works 100% Rd", "x&key=1?/../東京"];
    await run([...server.args, "--key", "k&y", "--concurrency", 1], {
      input: `${texts.map((address) => JSON.stringify({ address })).join("\n")}\n{"address":"a\\ud800"}`,
    });
    assert.deepEqual(
      server.requests.map(({ query }) => query),
      [...texts, "a\uFFFD"].map((address) => ({ address, key: "k&y" })),
    );
  });

  test("--country, --language, --param and a path in --base-url reach the server", async (t) => {
    const server = await google(t);
    const flags = [
      "--base-url",
      `${server.url}/gateway/`,
      "--address",
      "address",
      "--country",
      "{land}",
      "--language",
      "fr",
      "--param",
      "bounds=1,2|3,4",
    ];
    const { rows } = await run([...server.args, ...flags, "--concurrency", 1], {
      input: "address,land\n1 A St,NA\n2 B St,Deutschland\n3 C St,\n4 D St,Atlantis\n",
    });
    assert.deepEqual(
      server.requests.map(({ query }) => query.components),
      ["country:NA", "country:DE", undefined],
    );
    const { path, query } = server.requests[0];
    assert.deepEqual([path, query.language, query.bounds], ["/gateway/maps/api/geocode/json", "fr", "1,2|3,4"]);
    assert.match(rows[3].geo_error, /"Atlantis" is no known country/);
  });
});

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { findAddressColumns } from "../../dist/geocode/query/address-headers.js";
import { assertEnds } from "../support/assertions.js";
import { ABC, column } from "../support/cli.js";
import { google } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const queries = async (input, ...flags) =>
  column((await run(["geocode", "--fields", "query", ...flags], { input })).rows, "geo_query");

test("address columns are found by their headers, or not at all", () => {
  const CASES = {
    "id,Address": "Address",
    "zip,State,City,Street Address,County,email_address": "Street Address|City|State|zip",
    "nom,adresse,Code Postal,Commune,Département": "adresse|Commune|Code Postal",
    "Name,Straße,Nr.,PLZ,Ort,Land": "Straße Nr.|Ort|PLZ|Land",
    "Dirección,Código postal,Ciudad,Provincia,País": "Dirección|Ciudad|Provincia|Código postal|País",
    "unit,street_no,street_name,postalCode,city": "street_no street_name|city|postalCode",
    "No,Street,Town": "Street|Town",
    "address_line_1,address_line_2,town_city,post_code": "address_line_1|address_line_2|town_city|post_code",
    "shop_name,shop_address,shop_x,shop_city,owner_city": "shop_address|shop_city",
    "full_address,street,city": "full_address",
    "address,billing_address,billing_city": "address",
    "ip_address,location,city_id": "location",
    "billing_street,billing_city,shipping_street,shipping_city": undefined,
    "id,email address,state": undefined,
    "a,b": undefined,
  };
  for (const [header, expected] of Object.entries(CASES)) {
    const found = findAddressColumns(header.split(",").map((name) => ({ name })));
    assert.equal(found?.map((names) => names.join(" ")).join("|"), expected, header);
  }
});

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
    assertEnds(await run(["geocode"], { input: "a,b\n1,2\n" }), 2, /"a", "b".*--address b/);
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

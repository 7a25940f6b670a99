import assert from "node:assert/strict";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { google, match, NO_MATCH, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const TOWN = { types: ["locality"], geometry: { location: { lat: 1, lng: 2 }, location_type: "APPROXIMATE" } };

for (const flag of ["--update", "--overwrite"]) {
  test(`${flag} writes to no column of the user's, whatever its name`, async (t) => {
    const { args } = await google(t);
    const input = "b_street,b_country,b_status,b_lat,b_lng,b_city\n1 Alder Way,home,no_match,,,\n";
    const result = await run(
      [...args, flag, "--prefix", "b_", "--address", "b_street", "--fields", "status,lat,street"],
      { input },
    );
    assertEnds(result, 0, /Leaving "b_street", "b_country" as in the input/);
    assert.equal(result.stdout.split("\n")[1], "1 Alder Way,home,ok,0.01,-72.5,Exampleton");
    const own = await run([...args, flag, "--prefix", ""], {
      input: "address,status,provider\n1 Alder Way,paid,Acme\n",
    });
    assert.deepEqual([own.rows[0].status, own.rows[0].provider, own.rows[0].lat], ["paid", "Acme", "0.01"]);
  });

  test(`${flag} leaves a typed point, and keeps an earlier answer through errors until there is a new one`, async (t) => {
    const server = await google(t, (_, { number }) => (number <= 2 ? { status: 400 } : undefined));
    let input = "address,geo_status,geo_lat,geo_lng\n1 Alder Way,no_match,4,5\n2 Birch Way,imprecise,6,7\n";
    for (const expected of [
      ["error", "6"],
      ["error", "6"],
      ["ok", "0.02"],
    ]) {
      const { stdout, rows } = await run([...server.args, flag], { input });
      assert.deepEqual([rows[0].geo_lat, rows[1].geo_status, rows[1].geo_lat], ["4", ...expected]);
      input = stdout;
    }
    assert.deepEqual(server.asked(), Array(3).fill("2 Birch Way"));
  });
}

test("--update fills the gaps where there is a point but no status, and counts the rows that it kept", async (t) => {
  const server = await google(t);
  const place = folder({ "in.csv": "address,lat,lng,city\n1 Alder Way,4,5,Ours\n2 Birch Way,,,Ours\n" });
  const flags = ["--update", "--prefix", "", "--address", "address", "--fields", "lat,lng", "--summary", "s.json"];
  const { stdout } = await place.run([...server.args, "in.csv", ...flags]);
  assert.equal(stdout, "address,lat,lng,city\n1 Alder Way,4,5,Ours\n2 Birch Way,0.02,-72.5,Ours\n");
  assert.equal(JSON.parse(place.read("s.json")).kept, 1);
});

test("--update redoes ok rows that are too coarse today, and loses no point by it", async (t) => {
  const server = await google(t, (address) => [undefined, NO_MATCH, match(address, TOWN)][address[0] - 1]);
  const rows = [
    "1 A Way,ok,4,5,locality,",
    "2 B Way,ok,4,5,locality,",
    "3 C Way,ok,4,5,locality,3 C Way",
    "4 D Way,ok,4,5,street,",
  ];
  const input = `address,geo_status,geo_lat,geo_lng,geo_precision,geo_formatted\n${rows.join("\n")}\n`;
  const result = await run([...server.args, "--update", "--min-precision", "street"], { input });
  assert.deepEqual(column(result.rows, "geo_status"), ["ok", "imprecise", "imprecise", "ok"]);
  assert.deepEqual([column(result.rows, "geo_lat"), server.requests.length], [["0.01", "4", "4", "4"], 3]);
});

test("an error in enrich --overwrite blanks no selected value", async (t) => {
  const server = await serve(t, () => ({ status: 400 }));
  const args = ["enrich", "--url", `${server.url}/{id}`, "--select", "n=n", "--overwrite"];
  const [row] = (await run(args, { input: "id,n,http_status,http_code\n1,12,ok,200\n" })).rows;
  assert.deepEqual([row.n, row.http_status, row.http_code], ["12", "error", "400"]);
});

test("a gateway's 404, in HTML or plain text, blanks no earlier answer, but the API's own does", async (t) => {
  const bodies = { "/1": "<html>Away</html>", "/2": "no backend", "/3": {} };
  const server = await serve(t, ({ path }) => ({ status: 404, body: bodies[path] }));
  const args = ["enrich", "--url", `${server.url}/{id}`, "--select", "n=n", "--overwrite"];
  const { rows } = await run(args, { input: "id,n,http_status\n1,5,ok\n2,6,ok\n3,7,ok\n" });
  assert.deepEqual(column(rows, "n"), ["5", "6", ""]);
  assert.deepEqual(column(rows, "http_status"), ["error", "error", "no_match"]);
});

test("a field's name is the user's column after a break in the added ones, or where it holds what no run writes", async (t) => {
  const { args } = await google(t);
  for (const input of [
    "address,status,lat,lng,notes,state\n1 Alder Way,error,,,new,sold\n",
    "address,status,lat,lng,state\n1 Alder Way,no_match,,,sold\n",
  ]) {
    const [row] = (await run([...args, "--update", "--prefix", "", "--address", "address"], { input })).rows;
    assert.deepEqual([row.status, row.state], ["ok", "sold"]);
  }
});

test("--update takes no coarser point, and --overwrite leaves an override and a point without an address", async (t) => {
  const { args } = await google(t, (address) => match(address, TOWN));
  const header = "address,geo_status,geo_lat,geo_lng,geo_precision,geo_provider\n";
  for (const [flags, line] of [
    [["--update", "--min-precision", "rooftop"], "1 Alder Way,imprecise,4,5,street,google"],
    [["--overwrite"], "1 Alder Way,ok,4,5,unknown,override"],
    [["--overwrite"], ",ok,4,5,rooftop,google"],
  ]) {
    const input = `${header}${line}\n`;
    assert.equal((await run([...args, ...flags, "--fields", "status"], { input })).stdout, input);
  }
});

test("--update warns that a newly named field stays empty in the rows that it leaves alone", async (t) => {
  const { args } = await google(t);
  const input = "address,geo_status,geo_lat,geo_lng\n1 Alder Way,ok,4,5\n";
  const result = await run([...args, "--update", "--fields", "status,lat,lng,city"], { input });
  assertEnds(result, 0, /leaves the new column "geo_city" empty in ok rows; --overwrite fills it/);
  assert.doesNotMatch((await run([...args, "--update"], { input })).stderr, /leaves the new column/);
});

test("--update names the prefix of an earlier run, if it finds no columns under its own", async (t) => {
  const { args } = await google(t);
  const input = "address,p_status,p_lat,p_lng\n1 Alder Way,ok,4,5\n";
  assertEnds(await run([...args, "--update"], { input }), 0, /finds no "geo_status".*add --prefix p_/);
  assert.doesNotMatch((await run([...args, "--update", "--prefix", "p_"], { input })).stderr, /finds no/);
});

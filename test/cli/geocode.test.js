import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { describe, test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { ABC, column, folder, jsonRows, ROOT, run } from "../support/cli.js";
import { google, match, NO_MATCH, QUOTA_SPENT } from "../support/server.js";

describe("geocode", { concurrency: 3 }, () => {
  test("places the landmarks offline, and says how precisely", async () => {
    const result = await run(["geocode", "fixtures/landmarks.csv"], { cwd: ROOT });
    assertEnds(result, 0, /street level/, /10 rows in .*: 10 ok/);
    const usual = "status lat lng precision formatted provider error cached attempts wait_ms time_ms";
    assert.deepEqual(
      Object.keys(result.rows[0]).slice(6),
      usual.split(" ").map((name) => `geo_${name}`),
    );
    const opera = result.rows.find(({ name }) => name === "Sydney Opera House");
    assert.ok(Math.hypot(opera.geo_lat - -33.857, opera.geo_lng - 151.215) < 0.05);
    assert.deepEqual([opera.geo_precision, result.rows[1].geo_precision], ["locality", "postcode"]);
  });

  test("gives id, address, reply and time taken", async (t) => {
    const { args } = await google(t);
    const input = "id,a,b,c,d,e,f,g\n007,x,y,5,Moss St,,VT,05001\n";
    const { rows } = await run([...args, "--address", "4-8", "--keep", 1, "--fields", "query,raw,time_ms"], { input });
    const query = "5, Moss St, VT, 05001";
    assert.deepEqual(Object.keys(rows[0]), ["id", "geo_query", "geo_raw", "geo_time_ms"]);
    assert.deepEqual([rows[0].id, rows[0].geo_query, JSON.parse(rows[0].geo_raw)], ["007", query, match(query).body]);
    assert.match(rows[0].geo_time_ms, /^\d+$/);
  });

  test("adds the fields on request, under any prefix", async (t) => {
    const { args } = await google(t, (address) => ({ body: JSON.stringify(match(address).body, null, 2) }));
    const fields =
      "+confidence,partial,house_number,street,city,county,state,postcode,country,country_code,place_id,raw";
    const [row] = (await run([...args, "--fields", fields, "--prefix", "", "--to", "ndjson"], { input: ABC })).rows;
    const expected = [
      null,
      false,
      "1",
      "Larch Row",
      "Exampleton",
      "Sample County",
      "Vermont",
      "05001",
      "United States",
      "US",
      "place-1",
      match("1 Alder Way").body,
    ];
    assert.deepEqual(Object.values(row).slice(13), expected);
  });

  test("says what a Google point really is", async (t) => {
    const CASES = [
      ["RANGE_INTERPOLATED", "street_address", "interpolated"],
      ["GEOMETRIC_CENTER", "route", "street"],
      ["APPROXIMATE", "postal_code", "postcode"],
      ["APPROXIMATE", "locality", "locality"],
      ["APPROXIMATE", "administrative_area_level_1", "region"],
      ["APPROXIMATE", "country", "country"],
      ["APPROXIMATE", "country", "", true],
      ["APPROXIMATE", "continent", "unknown"],
    ];
    const { args } = await google(t, (index) => {
      const [location_type, type, , partial_match] = CASES[index];
      return match(index, { types: [type], partial_match, geometry: { location: { lat: 1, lng: 2 }, location_type } });
    });
    const { rows } = await run(args, { input: `address\n${[...CASES.keys()].join("\n")}` });
    assert.deepEqual(column(rows, "geo_precision"), column(CASES, 2));
  });

  test("refuses its own output before any request", async (t) => {
    const server = await google(t);
    const { stdout: input } = await run(["geocode"], { input: ABC });
    assertEnds(await run(server.args, { input }), 2, /--update/, /--overwrite/, /--prefix/);
    assert.equal(server.requests.length, 0);
  });

  test("--min-match counts the rows that were not skipped", async (t) => {
    const { args } = await google(t, (address) => (address[0] === "2" ? NO_MATCH : undefined));
    assertEnds(await run([...args, "--min-match", 0.66], { input: `${ABC}4,\n` }), 0);
    assertEnds(await run([...args, "--min-match", 0.67, "--quiet"], { input: ABC }), 1, /below --min-match/);
  });

  test("--summary is written however the run ends", async (t) => {
    const { args } = await google(t, (address) => [undefined, NO_MATCH, QUOTA_SPENT][address[0] - 1]);
    const place = folder();
    await place.run([...args, "--summary", "s.json", "--concurrency", 1], { input: ABC });
    const { elapsed_ms, time_ms, ...counts } = JSON.parse(place.read("s.json"));
    assert.deepEqual(counts, {
      rows: 2,
      ok: 1,
      imprecise: 0,
      no_match: 1,
      skipped: 0,
      error: 0,
      kept: 0,
      precision: {
        rooftop: 1,
        interpolated: 0,
        street: 0,
        postcode: 0,
        locality: 0,
        region: 0,
        country: 0,
        unknown: 0,
      },
      exit: 75,
      stopped: "quota_spent",
      lookups: 3,
      requests: 3,
      cache_hits: 0,
      throttled: 0,
      retries: 0,
    });
    assert.ok(time_ms.p50 <= time_ms.p95 && time_ms.p99 <= elapsed_ms);
    await place.run(["geocode", "gone.csv", "--summary", "s.json"]);
    assert.equal(JSON.parse(place.read("s.json")).rows, 0);
  });

  test("--quiet prints nothing, and --log-format json only JSON", async () => {
    assert.equal((await run(["geocode", "--quiet"], { input: ABC })).stderr, "");
    const lines = jsonRows((await run(["geocode", "--log-format", "json"], { input: `${ABC}4,a,b\n` })).stderr);
    assert.deepEqual([...new Set(column(lines, "level"))], ["info", "warn", "error"]);
  });

  test("--config holds options, and flags win", async (t) => {
    const server = await google(t);
    const config = {
      provider: "google",
      "base-url": server.url,
      fields: ["lat", "status"],
      prefix: "a_",
      limit: 1,
      param: { region: "uk" },
      rate: "50/s",
      quiet: true,
    };
    const place = folder({
      "c.json": JSON.stringify(config),
      "typo.json": '{"concurency":2}',
      "bad.json": '{"limit":-1}',
      "broken.json": '{\n"key":"s3cret" x}',
    });
    const result = await place.run(["geocode", "--config", "c.json", "--prefix", "b_"], { input: ABC });
    assert.deepEqual(
      [result.stdout, result.stderr, server.requests[0].query.region],
      ["id,address,b_lat,b_status\n1,1 Alder Way,0.01,ok\n", "", "uk"],
    );
    assertEnds(await place.run(["geocode", "--config", "typo.json"]), 2, /did you mean "concurrency"/);
    assertEnds(await place.run(["geocode", "--config", "bad.json"]), 2, /bad\.json: "limit" is invalid/);
    assertEnds(await place.run(["geocode", "--config", "broken.json"]), 2, /broken\.json, line 2: not valid JSON;/);
  });

  const SLIPS = [
    [["--key", "abc"], /add --provider/],
    [["--provider", "gogle"], /did you mean "google"/],
    [["--fields", "lon"], /no field "lon"/],
    [["--concurrency", "0"], /whole number from 1/],
    [["--rate", "fast"], /such as 50\/s/],
    [["--timeout", "soon"], /a duration/],
    [["--country", "Atlantis"], /no known country/],
    [["--provider", "google", "--base-url", "127.0.0.1:1"], /starts with http/],
    [["--provider", "google"], /needs a key: set GEOSLUICE_GOOGLE_KEY/],
  ];
  for (const [flags, message] of SLIPS) {
    test(`${flags.join(" ")} exits 2 with the remedy`, async () =>
      assertEnds(await run(["geocode", ...flags], { input: "id,address\n" }), 2, message));
  }

  test("--help opens with examples", async () => {
    for (const args of [["--help"], ["geocode", "--help"]])
      assert.match((await run(args)).stdout, /^Examples:\n {2}geosluice /);
  });

  test("draws a bar on a terminal, and leaves its modes alone", { skip: !hasScript() }, async (t) => {
    const { args } = await google(t);
    const shell = 'script -qec "stty cols 100; $*" /dev/null';
    const { stdout } = await folder({ "in.csv": ABC }).run([...args, "in.csv", "-o", "out.csv", "--rate", "3/s"], {
      shell,
      env: { TERM: "xterm" },
    });
    assert.match(stdout, /█.* \d\/3 rows \| .*\/s \| ETA .* \| 0 throttled \| 0 errors/);
    assert.doesNotMatch(stdout, /\[\?(7|25)l/);
  });

  test("writes neither a page nor a binary format to a terminal", { skip: !hasScript() }, async () => {
    const place = folder({ "in.csv": "address,geo_status\nLyon,ok\n" });
    for (const args of [["report"], ["geocode", "--overwrite", "--to", "parquet"]]) {
      const { stdout } = await place.run([...args, "in.csv"], { shell: 'script -qec "$*" /dev/null' });
      assert.match(stdout, /not for a terminal; write it with -o/);
    }
  });
});

function hasScript() {
  try {
    return execFileSync("script", ["--version"], { stdio: "pipe" }).includes("util-linux");
  } catch {
    return false;
  }
}

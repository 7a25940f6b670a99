// What people type without reading the manual.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { describe, test } from "node:test";
import { resolveSettings } from "../../dist/options/resolve.js";
import { assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, jsonRows } from "../support/cli.js";
import { deadUrl, google, NO_MATCH, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const LYON = "id,city,country\n1,Lyon,France\n";
const QUERIES = ["--fields", "query"];

describe("--query", () => {
  test("gives a row for each, whatever it holds, and leaves standard input alone", async (t) => {
    const server = await google(t);
    const queries = ["address", '{"a":1}', "1 Elm Way,\nDover", "", 'Le "Clos"; Sète'];
    const flags = queries.flatMap((query) => ["--query", query]);
    const result = await run([...server.args, ...flags, "--concurrency", 1], { input: ABC });
    assertEnds(result, 0);
    assert.deepEqual(column(result.rows, "address"), queries.with(2, "1 Elm Way, Dover"));
    assert.deepEqual(column(result.rows, "geo_status"), ["ok", "ok", "ok", "skipped", "ok"]);
    assert.equal(server.requests.length, 4);
  });

  test("works in --config, and takes any point", async () => {
    const place = folder({ "c.json": '{"query":["-33.87,151.21","48,2"],"encoding":"utf-16"}' });
    const { rows } = await place.run(["reverse", "--config", "c.json", ...QUERIES]);
    assert.deepEqual(column(rows, "geo_query"), ["-33.87,151.21", "48,2"]);
  });
});

describe("a slip gets its hint", () => {
  for (const [args, hint] of [
    [["geocode", "10 Fern St, London"], /use --query '10 Fern St, London'/],
    [["geocode", "10", "Fern", "St."], /use --query '10 Fern St.'/],
    [["reverse", "48.85,2.35"], /use --query 48.85,2.35/],
    [["reverse", "-33.87,151.21"], /use --query LAT,LNG/],
    [["geocode", "my shops.csv"], /check the path\n$/],
    [["geocode", "in.csv", "--query", "Lyon"], /in.csv is given too/],
    [["in.csv"], /geosluice geocode in.csv/],
    [["geocode", "in.csv", "--format", "json"], /use --to json/],
    [["geocode", "in.csv", "--format", "jsonl"], /use --to ndjson/],
    [["geocode", "in.csv", "--format", "xlsx"], /use --to xlsx/],
    [["geocode", "in.csv", "--format", "geojson"], /--to the output's/],
    [["geocode", "--query", "Lyon", "--format", "json"], /use --to json/],
    [["geocode", "in.json", "--format", "csv"], /use --to csv/],
    [["geocode", "in.csv", "--json"], /Did you mean --to json/],
    [["geocode", "in.csv", "--fields", "lon"], /did you mean "lng"/],
    [["geocode", "in.csv", "--fields", "+zip"], /did you mean "postcode"/],
    [["geocode", "in.csv", "--fields", "geo_lat"], /did you mean "lat"/],
    [["geocode", "in.csv", "--address", "town"], /did you mean "city"/],
    [["geocode", "in.csv", "--provider", "osm"], /did you mean "nominatim"/],
    [["geocode", "in.csv", "--api-key=s3cret"], /^[^3]*Did you mean --key\?\)\n$/],
    [["geocode", "in.csv", "--provder", "x"], /Did you mean --provider/],
    [["geocode", "in.csv", "--min-match", "95"], /0.95 or 95%/],
    [["index", "x.db"], /index --info x.db/],
    [["completion", "csh"], /bash, zsh or fish/],
  ]) {
    const files = { "in.csv": LYON, "in.json": '[\n{"city":"Lyon"}\n]\n' };
    test(args.join(" "), async () => assertEnds(await folder(files).run(args), 2, hint));
  }

  test("a format that we do not write is refused, unless --to names one", async () => {
    const place = folder({ "in.csv": LYON });
    for (const name of ["x.shp", "x.KML", "x.gpkg", "x.xls", "x.ods.gz"]) {
      for (const flag of ["-o", "--rejects"]) {
        assertEnds(await place.run(["geocode", "in.csv", flag, name]), 2, /writes csv, .*geojson, xlsx/);
        assert.ok(!existsSync(place.path(name)));
      }
    }
    assertEnds(await place.run(["geocode", "in.csv", "-o", "x.xls", "--to", "tsv"]), 0);
    assert.match(place.read("x.xls"), /^id\tcity/);
  });
});

test("other spellings of a value mean the same", () => {
  const values = { to: "JSONL", "min-match": "99.9%", "min-precision": "city", verbose: true };
  const { to, minMatch, minPrecision, logLevel } = resolveSettings("geocode", {}, { source: "test", values });
  assert.deepEqual([to, minMatch, minPrecision, logLevel], ["ndjson", 0.999, "locality", "debug"]);
});

describe("piped lines", () => {
  for (const lines of [
    ["Lyon, France", "Bern, Switzerland"],
    ["Lyon", "Bern"],
    ["lyon", "10 Fern St, London"],
    ["Eiffel Tower", "Big Ben"],
    ["Oak House, Littlemoor", "", "Elm Court, Upper Fernby, UK"],
    ["75011", "69001"],
    ["# Exported: 2024-05-01", "Lyon, France"],
  ]) {
    test(`${lines.join(" / ")} are read as from a .txt file`, async () => {
      const input = `${lines.join("\n")}\n`;
      const place = folder({ "in.txt": input });
      const piped = await place.run(["geocode", ...QUERIES], { input });
      assert.deepEqual(column(piped.rows, "address"), lines);
      assert.equal(piped.stdout, (await place.run(["geocode", "in.txt", ...QUERIES])).stdout);
    });
  }

  test("under a header that we do not know are still a table", async () => {
    for (const input of ["Kunde\n10 Fern St London\n", "c1,c2\n10 Fern St,London\n", "Kunde, Ziel\nAl, 10 Fern St\n"]) {
      assert.match((await run(["geocode", ...QUERIES], { input })).stdout, /^(Kunde|c1),.*geo_query\n[^\n]*\n$/);
    }
  });
});

test("--fields all adds what costs no more, and a minus takes fields away", async () => {
  const added = async (list) => {
    const { rows } = await run(["geocode", `--fields=${list}`, "--keep", "id", "--prefix", "_"], { input: LYON });
    return Object.keys(rows[0]).slice(1).join("");
  };
  assert.match(await added("all"), /^_status_lat.*_time_ms_query.*_state_code_raw$/);
  assert.match(await added("all,-raw,tract"), /_state_code_tract$/);
  assert.equal(
    await added("-time_ms,-wait_ms,+city"),
    "_status_lat_lng_precision_formatted_provider_error_cached_attempts_city",
  );
});

describe("column patterns", () => {
  const input = "id,Ship_1,ship_2,phone,a*,!x,3-\n7,1 Elm Way,Dover,555,p,q,r\n";

  test("are one rule, in which a real header wins", async () => {
    for (const [list, names] of [
      ["ship_*", "Ship_1,ship_2"],
      ["5-", "a*,!x,3-"],
      ["!phone,!5-", "id,Ship_1,ship_2"],
      ["!ship_1,*_*", "ship_2"],
      ["*p*,Ship_1", "ship_2,phone,Ship_1"],
      ["a*,!x,3-", "a*,!x,3-"],
    ]) {
      const { stdout } = await run(["geocode", "--address", 2, "--keep", list, ...QUERIES], { input });
      assert.equal(stdout.split("\n")[0], `${names},geo_query`);
    }
    for (const list of ["bill_*", "!fone", "9-", "!*"])
      assertEnds(await run(["geocode", "--address", list], { input }), 2, /--address: .*The columns are "id"/);
  });

  test("give the same query when --address meets an earlier run's columns", async () => {
    const args = ["geocode", "--address", "2-", "--fields", "+query", "--overwrite"];
    const first = await run(args, { input: LYON });
    const second = await run(args, { input: first.stdout });
    assert.deepEqual(column([...first.rows, ...second.rows], "geo_query"), ["Lyon, France", "Lyon, France"]);
  });

  test("join --overrides", async () => {
    const place = folder({ "known.csv": "city,country,lat,lng\nLyon,France,1,2\n" });
    const { rows } = await place.run(["geocode", "--overrides", "known.csv", "--on", "!id"], { input: LYON });
    assert.equal(rows[0].geo_lat, "1");
  });

  test("in --keep also fit the keys of later rows", async () => {
    const rows = `${'{"city":"Lyon","phone":1}\n'.repeat(6)}{"city":"Bern","phone":2,"late":3}\n`;
    const result = await run(["geocode", "--keep", "!phone", "--bundle-size", 1, ...QUERIES], { input: rows });
    assert.deepEqual(result.rows.at(-1), { city: "Bern", late: 3, geo_query: "Bern" });
  });
});

describe("-v", () => {
  test("shows each request and each change of pace, and no key", async (t) => {
    const refusal = { status: 429, headers: { "retry-after": "1" } };
    const server = await google(t, (_, { number }) => (number === 9 ? refusal : undefined));
    const args = [...server.args, "--key", "k3y", "--concurrency", 1, "-v"];
    const result = await run(args, { input: addresses(12) });
    assertEnds(result, 0, /google: pausing for .* as Retry-After asks/, /google: the pace falls to [\d.]+\/s/);
    const shown = result.stderr.matchAll(
      /^debug: GET http:\S+\/geocode\/json\?\S+key=\[redacted\] -> (\d+) in \d+ ms$/gm,
    );
    assert.deepEqual(column([...shown], 1), Array(13).fill("200").with(8, "429"));
    assert.doesNotMatch(result.stderr, /k3y/);
  });

  test("shows a request that got no reply, also in JSON", async () => {
    const url = await deadUrl();
    const flags = ["--select", "a=a", "--retries", 0, "--give-up-after", "50ms", "-v", "--log-format", "json"];
    const { stderr } = await run(["enrich", "--url", `${url}/{id}?token=abc`, ...flags], { input: "id\n1\n" });
    const line = jsonRows(stderr).find(({ method }) => method);
    assert.deepEqual([line.method, line.url, line.status], ["GET", `${url}/1?token=[redacted]`, null]);
  });

  test("hides a key that a function takes from the environment", async (t) => {
    const server = await serve(t, () => ({ body: {} }));
    const place = folder({
      "fn.mjs": `export default async ({ values, http }) => (await http("${server.url}/" + process.env.BOT_TOKEN), values)`,
    });
    const result = await place.run(["map", "--fn", "fn.mjs", "-v"], {
      input: ABC,
      env: { BOT_TOKEN: "t0ken-in-path" },
    });
    assertEnds(result, 0, /GET http:\S+\/\[redacted\] -> 200/);
    assert.doesNotMatch(result.stderr, /t0ken/);
  });
});

test("the summary counts by precision, and gives a next step that works", async (t) => {
  const { args } = await google(t, (address) => (address.includes("Birch") ? NO_MATCH : undefined));
  const place = folder({ "in.csv": ABC });
  const first = await place.run([...args, "in.csv", "-o", "out.csv"]);
  assertEnds(
    first,
    0,
    /^Next step for the 1 row .*out.csv.*--update.*other options/m,
    /2 ok, 1 no_match.*precision: 2 rooftop.*\n$/,
  );
  place.write("out.csv", place.read("out.csv").replace("Birch", "Beech"));
  const second = await place.run([...args, "out.csv", "--update"]);
  assert.deepEqual(column(csvRows(second.stdout), "geo_status"), ["ok", "ok", "ok"]);
  assert.doesNotMatch(second.stderr, /Next step/);
});

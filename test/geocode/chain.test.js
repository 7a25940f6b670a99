import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { catalogue, catalogueCells, describeEntry } from "../../dist/geocode/catalogue.js";
import { assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, ROOT } from "../support/cli.js";
import { steadyClock } from "../support/clock.js";
import { deadUrl, google, match, NO_MATCH, QUOTA_SPENT, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";

const coarse = (address, type) => match(address, { geometry: { location: { lat: 1, lng: 2 } }, types: [type] });

/** google, and then a Photon whose `typeOf(address)` is the kind of place that it finds. */
async function pair(t, decide, typeOf = () => "street") {
  const first = await google(t, decide);
  const second = await serve(t, ({ query: { q } }) => {
    const feature = { geometry: { coordinates: [3, 4] }, properties: { type: typeOf(q), name: q } };
    return { body: { type: "FeatureCollection", features: typeOf(q) ? [feature] : [] } };
  });
  const hosts = ["--base-url", `google=${first.url}`, "--base-url", `photon=${second.url}`];
  return { first, second, args: ["geocode", "--provider", "google,photon", ...hosts] };
}

test("only rows that are not good enough go on, and the best answer is kept", async (t) => {
  const firsts = { 2: coarse("", "locality"), 3: coarse("", "postal_code"), 4: NO_MATCH, 5: { status: 400 } };
  const seconds = { 2: "street", 3: "city", 5: "street" };
  const { args, first, second } = await pair(
    t,
    (address) => firsts[address[0]],
    (address) => seconds[address[0]],
  );
  const place = folder({ "in.csv": addresses(5) });
  const own = ["--key", "google=k3y=for-google", "--param", "photon:layer=street", "--rate", "photon=99/s"];
  const command = [...args, ...own, "in.csv", "--min-precision", "street", "--summary", "s.json", "--cache", "cache"];
  const result = await place.run(command);
  assertEnds(result, 0, /google: 1 ok, 2 imprecise, 1 no_match, 1 error; 5 look-ups/);
  assert.deepEqual(
    result.rows.map((row) => [row.geo_status, row.geo_provider, row.geo_precision, row.geo_attempts].join(" ")),
    [
      "ok google rooftop 1",
      "ok photon street 2",
      "imprecise google postcode 2",
      "no_match photon  2",
      "ok photon street 2",
    ],
  );
  const { lookups, providers } = JSON.parse(place.read("s.json"));
  assert.deepEqual([lookups, providers.photon.lookups, providers.photon.ok], [9, 4, 2]);
  assert.deepEqual([first.requests[0].query.key, first.requests[0].query.layer], ["k3y=for-google", undefined]);
  assert.ok(second.requests.every(({ target }) => target.includes("layer=street") && !target.includes("k3y")));

  const alone = await place.run([...first.args, "in.csv", "--cache", "cache", "--limit", 4]);
  assert.deepEqual(column(alone.rows, "geo_cached"), ["true", "true", "true", "true"]);
});

test("when one quota is spent the rest carry on; a row that it missed and that is not ok makes the exit 75", async (t) => {
  let spent = true;
  const { args, second } = await pair(
    t,
    () => (spent ? QUOTA_SPENT : undefined),
    (address) => !address.startsWith("3") && "street",
  );
  const place = folder({ "in.csv": ABC });
  assertEnds(
    await place.run([...args, "in.csv", "--limit", 2]),
    0,
    /going on without google/,
    /google: no rows.*quota/,
  );
  const command = [...args, "in.csv", "-o", "out.csv"];
  assertEnds(await place.run(command), 75, /missed a provider.*daily/);
  assert.deepEqual(column(csvRows(place.read("out.csv")), "geo_status"), ["ok", "ok", "no_match"]);
  assert.ok(existsSync(place.path("out.csv.resume")));
  spent = false;
  assertEnds(await place.run(command), 0);
  assert.equal(second.requests.length, 5);
});

test("in place, a run that missed a provider leaves its input, so that the same command goes on", async (t) => {
  let spent = true;
  const { args, second } = await pair(
    t,
    () => (spent ? QUOTA_SPENT : undefined),
    (address) => !address.startsWith("3") && "street",
  );
  const place = folder({ "in.csv": ABC });
  const command = [...args, "in.csv", "-o", "in.csv"];
  assertEnds(await place.run(command), 75, /missed a provider.*in\.csv\.partial/);
  assert.equal(place.read("in.csv"), ABC);
  spent = false;
  assertEnds(await place.run(command), 0);
  assert.equal(second.requests.length, 3);
});

test("a provider that is down is skipped, but a refused key, or no provider left, stops the run", async (t) => {
  const down = ["geocode", "--provider", "google,offline", "--base-url", await deadUrl()];
  const { rows } = await run(down, { input: "address\nLyon France\n" });
  assert.deepEqual([rows[0].geo_status, rows[0].geo_provider], ["ok", "offline"]);
  assertEnds(await run((await pair(t, () => ({ status: 403 }))).args, { input: ABC }), 3);
  const { args } = await pair(t, () => QUOTA_SPENT);
  assertEnds(await run([...args, "--base-url", `photon=${await deadUrl()}`], { input: ABC }), 75);
});

test("in a chain, an option must say whose it is", async () => {
  const chain = ["geocode", "--provider", "census,google"];
  assertEnds(await run([...chain, "--key", "abc"]), 2, /--key PROVIDER=VALUE/);
  assertEnds(await run([...chain, "--rate", "here=1/s"]), 2, /--rate is given for here/);
  assertEnds(await run([...chain, "--select", "a=b"]), 2, /--select PROVIDER:NAME=EXPR/);
  assertEnds(await run([...chain, "--select", "here:a=b"]), 2, /--select is given for here/);
});

test("a run that would break storage terms is told the remedy, once", async () => {
  const warnings = async (...flags) =>
    (await folder().run(["geocode", "--dry-run", "--provider", ...flags], { input: ABC })).stderr.match(/.*terms.*/g);
  assert.match((await warnings("mapbox", "-o", "out.csv")).join("\n"), /^[^\n]*--param permanent=true[^\n]*$/);
  assert.match((await warnings("census,arcgis", "--cache", "c"))[0], /--param arcgis:forStorage=true/);
  assert.match((await warnings("google", "--cache", "c", "--cache-ttl", "90d"))[0], /--cache-ttl 30d/);
  assert.equal(await warnings("mapbox", "-o", "out.csv", "--param", "permanent=true"), null);
  assert.equal(await warnings("google", "--cache", "c"), null);
});

test("the public Nominatim server is never a default, and its policy is kept whatever the flags", async (t) => {
  assertEnds(await run(["geocode", "--provider", "nominatim"], { input: ABC }), 2, /--base-url.*osmfoundation/);
  const standIn = await serve(t, () => ({ body: [] }));
  // The stand-in is the proxy, and answers every request itself, so nothing leaves the machine.
  const args = [
    "geocode",
    "--provider",
    "nominatim",
    "--base-url",
    "http://nominatim.openstreetmap.org",
    "--rate",
    "50/s",
  ];
  const env = { ...steadyClock().env, HTTP_PROXY: standIn.url };
  assertEnds(await run(args, { input: ABC, env }), 0, /osmfoundation.org\/policies/);
  assert.ok(standIn.requests[2].at - standIn.requests[1].at > 800);
});

test("the manual's table is what `providers` prints, and it fits 100 columns", async () => {
  const page = readFileSync(join(ROOT, "docs/providers.md"), "utf8").replace(/ +\|/g, " |");
  const { stdout } = await run(["providers"]);
  for (const cells of catalogueCells()) {
    assert.ok(page.includes(`| ${cells.join(" | ")} |`), `the manual lacks: | ${cells.join(" | ")} |`);
    assert.ok(stdout.replace(/ +/g, " ").includes(cells.join(" ")));
  }
  assert.doesNotMatch(stdout, /.{101}/);
  const entries = JSON.parse((await run(["providers", "--json"])).stdout);
  assert.equal(entries.length, 23);
  const released = [
    "name",
    "key_variables",
    "rates",
    "batch_size",
    "reverse",
    "longest_query",
    "storage",
    "attribution",
  ];
  for (const entry of entries) assert.deepEqual(Object.keys(entry).slice(0, released.length), released);
});

test("`providers NAME` shows one provider whole", async () => {
  const words = (text) => text.replace(/\s+/g, " ");
  for (const entry of catalogue()) {
    const text = describeEntry(entry);
    assert.doesNotMatch(text, /.{101}/);
    const { how_to_get_a_key, key_variables, rates, storage, attribution, tested, notes } = entry;
    for (const fact of [
      how_to_get_a_key ?? "none is needed",
      ...key_variables,
      ...rates,
      storage,
      attribution,
      tested,
      ...notes,
    ]) {
      assert.ok(words(text).includes(fact), `${entry.name} lacks: ${fact}`);
    }
  }
  assert.match((await run(["providers", "google-v4"])).stdout, /^google-v4: .*GEOSLUICE_GOOGLE_V4_KEY/s);
  assert.equal(JSON.parse((await run(["providers", "smarty", "--json"])).stdout).max_batch_size, 100);
  assertEnds(await run(["providers", "smartie"]), 2, /no "smartie".*"smarty"/);
});

// What counts as ok: in one provider, in a chain, among stored answers and under --update.
import assert from "node:assert/strict";
import { test } from "node:test";
import { geocode } from "../../dist/index.js";
import { assertEnds } from "../support/assertions.js";
import { column, csvRows } from "../support/cli.js";
import { serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";
import { collection } from "./contracts/common.js";

const GOOD = { layer: "address", confidence: 0.9, match_type: "exact", country_code: "US" };
const ANSWERS = {
  good: {},
  weak: { confidence: 0.3 },
  fair: { confidence: 0.5 },
  unscored: { confidence: undefined },
  partial: { match_type: "fallback" },
  foreign: { country_code: "CA" },
  territory: { country_code: "PR" },
  stateless: { country_code: undefined },
  street: { layer: "street" },
  town: { layer: "locality" },
};
const input = (...addresses) => `address\n${addresses.join("\n")}\n`;
const ADDRESS = ["--address", "address"];

/** An address is the names of the answers that Pelias and then Geoapify give. */
async function providers(t) {
  const answer = (name) => ({ ...GOOD, ...ANSWERS[name] });
  const first = await serve(t, ({ query }) => ({
    body: collection({ label: "first", ...answer(query.text.split(" ")[0]) }),
  }));
  const second = await serve(t, ({ query }) => {
    const { layer, confidence, country_code } = answer(query.text.split(" ")[1]);
    return { body: collection({ formatted: "second", result_type: layer, rank: { confidence }, country_code }) };
  });
  const hosts = ["--base-url", `pelias=${first.url}`, "--base-url", `geoapify=${second.url}`];
  return {
    first,
    second,
    alone: ["geocode", ...ADDRESS, "--provider", "pelias", "--base-url", first.url],
    chain: ["geocode", ...ADDRESS, "--provider", "pelias,geoapify", ...hosts],
  };
}

test("each criterion makes its own answers imprecise, which keep their points", async (t) => {
  const { alone } = await providers(t);
  const imprecise = async (...flags) => {
    const result = await run([...alone, ...flags], { input: input(...Object.keys(ANSWERS)) });
    assertEnds(result, 0);
    assert.ok(result.rows.every((row) => row.geo_lat !== "" && row.geo_error === ""));
    return column(
      result.rows.filter((row) => row.geo_status !== "ok"),
      "address",
    );
  };
  assert.deepEqual(await imprecise(), []);
  assert.deepEqual(await imprecise("--min-confidence", 0.5), ["weak"]);
  assert.deepEqual(await imprecise("--no-partial"), ["partial"]);
  assert.deepEqual(await imprecise("--country", "US"), ["foreign"]);
  assert.deepEqual(await imprecise("--country", "PR"), ["foreign"]);
  assert.deepEqual(await imprecise("--country", "GU"), ["foreign", "territory"]);
});

test("the log says why rows are imprecise, and the options work in --config and the library", async (t) => {
  const { alone, first } = await providers(t);
  const addresses = ["good", "weak", "partial", "foreign"];
  const place = folder({ "c.json": '{"min-confidence":0.6,"no-partial":true,"country":"US"}' });
  const result = await place.run([...alone, "--config", "c.json", "--summary", "s.json"], {
    input: input(...addresses),
  });
  assertEnds(result, 0, /1 answer below --min-confidence/, /1 answer partial/, /1 answer outside --country/);
  assert.equal(JSON.parse(place.read("s.json")).imprecise, 3);
  const options = {
    provider: "pelias",
    baseUrl: first.url,
    minConfidence: 0.6,
    partial: false,
    select: { layer: "properties.layer" },
  };
  const rows = [];
  for await (const row of geocode(
    addresses.map((address) => ({ address })),
    options,
  ))
    rows.push(`${row.geo_status} ${row.layer}`);
  assert.deepEqual(rows, ["ok address", "imprecise address", "imprecise address", "ok address"]);
});

test("a chain goes on after a weak answer, and keeps the best one", async (t) => {
  const { chain } = await providers(t);
  const cases = {
    "good good": "ok first",
    "weak street": "ok second",
    "partial street": "ok second",
    "foreign town": "imprecise second",
    "town foreign": "imprecise first",
    "town weak": "imprecise second",
    "weak fair": "imprecise second",
    "weak weak": "imprecise first",
  };
  const flags = ["--min-confidence", 0.6, "--no-partial", "--min-precision", "street", "--country", "US"];
  const { rows } = await run([...chain, ...flags], { input: input(...Object.keys(cases)) });
  assert.deepEqual(
    Object.fromEntries(rows.map((row) => [row.address, `${row.geo_status} ${row.geo_formatted}`])),
    cases,
  );
});

test("a stored answer spares the earlier providers only while it is good enough", async (t) => {
  const { chain, first, second } = await providers(t);
  const place = folder({ "in.csv": input("good good", "good weak") });
  await place.run([
    "geocode",
    "in.csv",
    ...ADDRESS,
    "--provider",
    "geoapify",
    "--base-url",
    second.url,
    "--cache",
    "c",
  ]);
  const { rows } = await place.run([...chain, "in.csv", "--cache", "c", "--min-confidence", 0.6]);
  assert.deepEqual(column(rows, "geo_formatted"), ["second", "first"]);
  assert.deepEqual([first.requests.length, second.requests.length], [1, 2]);
});

test("--update redoes the ok rows that fall short today, and then has nothing left to do", async (t) => {
  const { alone, chain, second } = await providers(t);
  const place = folder({ "in.csv": input("good good", "weak good", "partial good", "foreign good", "weak foreign") });
  await place.run([...alone, "in.csv", "--fields", "+confidence,partial,country_code", "-o", "out.csv"]);
  const update = [
    ...chain,
    "out.csv",
    "-o",
    "out.csv",
    "--update",
    "--min-confidence",
    0.6,
    "--no-partial",
    "--country",
    "US",
  ];
  assertEnds(await place.run(update), 0, /1 left as/);
  assert.deepEqual(
    csvRows(place.read("out.csv")).map((row) => `${row.geo_status} ${row.geo_formatted} ${row.geo_confidence}`),
    ["ok first 0.9", "ok second 0.9", "ok second 0.9", "ok second 0.9", "imprecise first 0.3"],
  );
  assert.equal(second.requests.length, 4);
  assertEnds(await place.run(update), 0, /4 left as/);

  await place.run([...alone, "in.csv", "-o", "plain.csv"]);
  assertEnds(
    await place.run([...alone, "plain.csv", "--update", "--no-partial"]),
    0,
    /--no-partial without the column "geo_partial"/,
  );
});

test("the offline provider is judged too, and gives a state's code and a distance", async () => {
  const flags = ["--min-confidence", 0.8, "--fields", "status,state_code", "--select", "id=country_code"];
  const { rows } = await run(["geocode", ...ADDRESS, ...flags], {
    input: input("Vaduz", '"Austin, Texas"', '"Toronto, Ontario"'),
  });
  assert.deepEqual(
    rows.map((row) => `${row.geo_status} ${row.geo_state_code} ${row.id}`),
    ["imprecise  LI", "ok TX US", "ok ON CA"],
  );
  const [row] = (await run(["reverse", "--fields", "lat,lng,distance_m"], { input: "lat,lng\n47.14,9.52\n" })).rows;
  const metres = 111_195 * Math.hypot(row.geo_lat - 47.14, (row.geo_lng - 9.52) * Math.cos((47.14 * Math.PI) / 180));
  assert.ok(metres > 0 && Math.abs(row.geo_distance_m - metres) < 1, `${row.geo_distance_m} against ${metres}`);
  assertEnds(await run(["geocode", "--fields", "+distance_m"], { input: input("Vaduz") }), 2, /no field "distance_m"/);
});

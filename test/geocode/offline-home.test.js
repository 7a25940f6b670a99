import assert from "node:assert/strict";
import { test } from "node:test";
import { column, folder, run, start, until } from "../support/cli.js";

const AUSTRALIAN = ["Dubbo", "Wagga Wagga", "Goulburn", "Wollongong"];
const HINT = /first rows point to .*Australia.*--country AU/;

const csvOf = (towns) => `street,city\n${towns.map((town, index) => `${index + 1} Fern St,"${town}"\n`).join("")}`;
const repeated = (towns, count) => Array.from({ length: count }, (_, index) => towns[index % towns.length]);
const FLAGS = ["--address", "street,city", "--fields", "state,country_code"];

async function locate(towns, ...flags) {
  const { rows, stderr } = await run(["geocode", "in.csv", ...FLAGS, ...flags], {
    cwd: folder({ "in.csv": csvOf(towns) }).cwd,
  });
  return { countries: column(rows, "geo_country_code"), states: column(rows, "geo_state"), rows, stderr };
}

test("a file of one country prefers it among namesakes, and says so", async () => {
  const { countries, stderr } = await locate(["Orange", "Abbotsford", ...AUSTRALIAN]);
  assert.deepEqual(countries, Array(6).fill("AU"));
  assert.match(stderr, HINT);
});

test("a row that is clearly elsewhere keeps its answer, and a small namesake far away is no match", async () => {
  const others = ["Orange, CA", "Perth, Scotland", "Tintagel, UK", "Tokyo", "Wien", "Tintagel"];
  const { countries } = await locate([...others, ...repeated(AUSTRALIAN, 60)]);
  assert.deepEqual(countries.slice(0, others.length), ["US", "GB", "GB", "JP", "AT", ""]);
});

test("a small town just across the border keeps its answer", async () => {
  const { countries } = await locate(["Kufstein", ...repeated(["Rosenheim", "Augsburg", "Ingolstadt"], 30)]);
  assert.equal(countries[0], "AT");
});

test("a province that the file's country has is not read as a foreign one", async () => {
  const input =
    "city,province\nCórdoba,Córdoba\nXyzzy,Cuenca\nAnta,Pontevedra\nGetafe,\nAlcobendas,\nBadalona,\nSabadell,\n";
  const { rows } = await run(["geocode", "--fields", "country_code"], { input });
  assert.equal(rows[0].geo_country_code, "ES");
  assert.ok(rows.every((row) => ["ES", ""].includes(row.geo_country_code)));
});

test("a suburb named after a distant city is no match", async () => {
  const input = `street,suburb,city\n1 Fern St,Tokyo,Xyzzyville\n${AUSTRALIAN.map((town) => `1 Fern St,,${town}\n`).join("")}`;
  const { rows } = await run(["geocode", "--address", "street,suburb,city"], { input });
  assert.equal(rows[0].geo_status, "no_match");
});

test("a worldwide file prefers no country", async () => {
  const towns = ["Chicago", "Seattle", "Milwaukee", "Tokyo", "Nairobi", "Paris", "Athens", "Tintagel"];
  const { countries, stderr } = await locate(towns);
  assert.deepEqual(countries.slice(3), ["JP", "KE", "FR", "GR", "GB"]);
  assert.doesNotMatch(stderr, /prefers/);
});

test("--country needs no hint", async () => {
  assert.doesNotMatch((await locate(AUSTRALIAN, "--country", "AU")).stderr, /--country/);
});

test("the same rows vote whatever --limit, --bundle-size and --shard say", async () => {
  const towns = ["Orange", ...AUSTRALIAN];
  assert.deepEqual((await locate(towns, "--limit", 1, "--bundle-size", 1)).countries, ["AU"]);
  const shards = await Promise.all(
    [1, 2, 3].map((index) => locate(towns, "--shard", `${index}/3`, "--bundle-size", 1)),
  );
  assert.deepEqual(
    shards.flatMap(({ countries }) => countries),
    Array(5).fill("AU"),
  );
});

test("rows after the first 1,000 have no vote, and their cities keep their answers", async () => {
  const later = ["Orange", "Paris", "Toronto", "Heidelberg, Germany", "Würzburg", ...repeated(["Tokyo"], 1000)];
  const { countries } = await locate([...repeated(AUSTRALIAN, 1000), ...later]);
  assert.deepEqual(countries.slice(1000, 1006), ["AU", "FR", "CA", "DE", "DE", "JP"]);
});

test("a short file of one state prefers it, but a long one may be sorted by state", async () => {
  const towns = (count) => ["Springfield", ...repeated(["Corvallis", "Klamath Falls", "Coos Bay"], count)];
  assert.equal((await locate(towns(30))).states[0], "Oregon");
  assert.notEqual((await locate(towns(1200))).states[0], "Oregon");
});

test("a slow pipe is judged by the rows that have come", async () => {
  const { child, seen, done } = start(["geocode", "--format", "csv", ...FLAGS, "--bundle-size", 1]);
  child.stdin.write(csvOf(["Orange", ...AUSTRALIAN]));
  await until(() => seen.stdout.includes("Goulburn"));
  child.stdin.end();
  const { rows, stderr } = await done;
  assert.equal(rows[0].geo_country_code, "AU");
  assert.match(stderr, HINT);
});

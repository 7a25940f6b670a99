import assert from "node:assert/strict";
import { existsSync, symlinkSync } from "node:fs";
import { test } from "node:test";
import { stringify } from "csv-stringify/sync";
import { assertEnds } from "../support/assertions.js";
import { addresses } from "../support/cli.js";
import { examples } from "../support/manual.js";
import { seededRandom } from "../support/random.js";
import { google, NO_MATCH, serve } from "../support/server.js";
import { folder } from "../support/warm.js";

const TOWNS = 'id,address\n1,"Lyon, France"\n2,"Bern, Switzerland"\n3,\n4,Qqqzzz\n';

function finished(rows) {
  const named = ({ address, ...fields }) => [
    ["address", address],
    ...Object.entries(fields).map(([name, value]) => [`geo_${name}`, value]),
  ];
  const records = rows.map((row) => Object.fromEntries(named({ status: "ok", ...row })));
  return stringify(records, { header: true, columns: [...new Set(records.flatMap(Object.keys))] });
}

async function report(input, ...args) {
  const result = await folder().run(["report", "-", ...args], { input });
  assertEnds(result, 0);
  return result.stdout;
}

const textOf = (markup) =>
  markup
    .replace(/<[^>]*>/g, " ")
    .replace(/\s+/g, " ")
    .trim()
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const dotsOf = (page) => JSON.parse(/id="dots">(.*?)<\/script>/s.exec(page)[1]);
const sectionsOf = (page) => [...page.matchAll(/ id="(\w+)"/g)].map(([, id]) => id).filter((id) => id !== "dots");
const figuresOf = (page, id) => textOf(new RegExp(`id="${id}".*?<dl>(.*?)</dl>`, "s").exec(page)[1]);

function table(page, id) {
  const [, body] = new RegExp(`id="${id}".*?<tbody>(.*?)</tbody>`, "s").exec(page);
  return body.split("</tr>").filter(Boolean).map(textOf);
}

test("a real run's page counts its statuses, precisions and providers, and gives credit", async (t) => {
  const server = await google(t, (address) => (address.startsWith("2 ") ? NO_MATCH : undefined));
  const place = folder({ "in.csv": `${addresses(4)}5,\n` });
  await place.run([...server.args, "in.csv", "-o", "out.csv"]);
  const result = await place.run(["report", place.path("out.csv"), "-o", "page.html"]);
  assert.deepEqual([result.code, result.stdout, result.stderr], [0, "", ""]);
  const page = place.read("page.html");
  assert.deepEqual(table(page, "status"), ["ok 3 60.0%", "no_match 1 20.0%", "skipped 1 20.0%"]);
  assert.deepEqual(table(page, "precision"), ["rooftop 3 60.0%"]);
  assert.deepEqual(table(page, "provider"), ["google 4 75.0%"]);
  assert.deepEqual(dotsOf(page)[0], [-72.5, 0.01, 0, 1, 2, "1 Larch Row"]);
  for (const words of [/Match rate<\/dt><dd>75.0%/, /Natural Earth/, /google: Google/]) assert.match(page, words);
  assert.equal(page.match(/on other maps/g).length, 1);
  assert.ok(!page.includes(place.cwd));
});

test("every output format gives the same counts and points", async () => {
  const place = folder({
    "in.csv": TOWNS,
    "semi.csv": "id;address;x\n1;Lyon, France;1,5\n2;Bern, Switzerland;2,5\n3;;1,5\n4;Qqqzzz;1,5\n",
  });
  const runs = ["a.csv.gz", "a.ndjson", "a.geojson", "a.xlsx", "a.parquet"].map((name) => ["in.csv", "-o", name]);
  for (const args of [...runs, ["semi.csv", "--excel", "-o", "excel.csv"]]) {
    await place.run(["geocode", "--prefix", "at.", ...args]);
    const { stdout: page } = await place.run(["report", args.at(-1)]);
    assert.deepEqual(table(page, "status"), ["ok 2 50.0%", "no_match 1 25.0%", "skipped 1 25.0%"], args.at(-1));
    const dots = dotsOf(page).map(([lng, lat, , , , address]) => `${Math.round(lat)} ${Math.round(lng)} ${address}`);
    assert.deepEqual(dots, ["46 5 Lyon, France", "47 7 Bern, Switzerland"]);
    assert.match(page, /GeoNames, CC BY 4.0/);
    assert.doesNotMatch(page, /on other maps/);
  }
});

test("reverse, enrich and few fields give the sections that they can", async (t) => {
  const server = await serve(t, () => ({ body: { n: 1 } }));
  for (const [args, input, sections] of [
    [["geocode", "--fields", "status"], TOWNS, ["unmatched", "status"]],
    [["geocode", "--fields", "lat,lng", "--prefix", ""], TOWNS, ["map"]],
    [["reverse", "--fields", "status,city"], "latitude,longitude\n45.76,4.83\n", ["map", "status"]],
    [["enrich", "--url", `${server.url}/{id}`, "--select", "n=n"], TOWNS, ["status", "time_ms", "wait_ms"]],
  ]) {
    const ran = await folder().run(args, { input });
    assertEnds(ran, 0);
    assert.deepEqual(sectionsOf(await report(ran.stdout)), sections);
  }
});

test("the fullest run in a file counts, unless --prefix says otherwise", async () => {
  const input = "order_status,geo_status,geo_lat,geo_lng,http_status\npaid,ok,1,2,error\n";
  assert.deepEqual(table(await report(input), "status"), ["ok 1 100%"]);
  assert.deepEqual(table(await report(input, "--prefix", "http_"), "status"), ["error 1 100%"]);
});

test("a file without results is refused, and an older page stays", async () => {
  const place = folder({ "page.html": "older" });
  for (const [input, args, message] of [
    ["id,order_status\n1,paid\n", [], /The columns are "id", "order_status"\. Give it the output of geocode/],
    ["", [], /It is empty/],
    ["geo_status\nok\n", ["--prefix", "x_"], /x_status.*check --prefix/],
  ]) {
    assertEnds(
      await place.run(["report", "-o", "page.html", ...args], { input }),
      2,
      /no statuses or coordinates/,
      message,
    );
  }
  assert.equal(place.read("page.html"), "older");
  assert.ok(!existsSync(place.path("page.html.partial")));
  assert.deepEqual(sectionsOf(await report("address,geo_status\n")), []);
});

test("the page never replaces its input", async () => {
  const rows = "geo_status\nok\n";
  const place = folder({ "a.csv": rows, "b.partial": rows });
  symlinkSync("a.csv", place.path("link.html"));
  for (const words of ["a.csv -o link.html", "- -o a.csv < a.csv", "a.csv >> a.csv", "b.partial -o b"]) {
    assertEnds(await place.run(["report"], { shell: `"$@" ${words}` }), 2, /over its input/);
  }
  assert.deepEqual([place.read("a.csv"), place.read("b.partial")], [rows, rows]);
});

test("timing is that of the rows that made requests", async () => {
  const asked = Array.from({ length: 100 }, (_, i) => ({ attempts: 1, time_ms: i + 1, wait_ms: i < 98 ? 0 : 700 }));
  const page = await report(finished([...asked, ...Array(200).fill({ attempts: 0, time_ms: 0, wait_ms: 0 })]));
  assert.equal(figuresOf(page, "time_ms"), "Median 50ms 95% 95ms 99% 99ms Longest 100ms");
  assert.equal(figuresOf(page, "wait_ms"), "Median 0ms 95% 0ms 99% 700ms Longest 700ms");
});

test("errors are grouped despite line numbers and the rows' own text", async () => {
  const rows = ["Alder Way", "Birch Way", "Cedar Way"].flatMap((address, i) =>
    [
      `in.csv, line ${i}: ${i + 3} cells under 2 columns: ${address},x${"y".repeat(i)}`,
      `in.csv, line ${i}: "9${i}", "${i}": the latitude is too great`,
      `HTTP 400: cannot parse ${address} (request a${i}f-77)`,
      `HTTP ${i ? 503 : 500}`,
    ].map((error) => ({ address, status: "error", error })),
  );
  assert.deepEqual(table(await report(finished(rows)), "errors"), [
    "2 … cells under … columns 3 cells under 2 columns: Alder Way,x 3",
    '3 "…", "…": the latitude is too great "90", "0": the latitude is too great 3',
    "4 HTTP 400: cannot parse … (request …) HTTP 400: cannot parse Alder Way (request a0f-77) 3",
    "9 HTTP 503 Birch Way 2",
    "5 HTTP 500 Alder Way 1",
  ]);
});

test("a damaged row is counted and told of", async () => {
  const result = await folder().run(["report"], { input: '{"geo_status":"ok"}\n{"geo_sta\n{"geo_status":"ok"}\n' });
  assertEnds(result, 0, /1 row could not be read/);
  assert.deepEqual(table(result.stdout, "status"), ["ok 2 66.7%", "unreadable 1 33.3%"]);
});

test("far points, shared points and coarse matches are listed, also where dots must be joined", async () => {
  for (const size of [200, 45_000]) {
    const random = seededRandom(size);
    const rows = Array.from({ length: size }, (_, i) => ({
      address: `${i} Larch Row`,
      lat: 45 + random(),
      lng: 4 + random(),
      precision: "rooftop",
    }));
    Object.assign(rows[10], { lat: 0, lng: 0 });
    for (const i of [20, 21]) Object.assign(rows[i], { lat: 55 + i / 1e3, lng: 4.5 });
    for (let i = 30; i < 36; i++) Object.assign(rows[i], { lat: 45.5, lng: 4.5 });
    for (let i = 40; i < 50; i++)
      Object.assign(rows[i], { lat: 45.6, lng: 4.6, address: i % 2 ? "1 Elm Way" : "1 ELM  WAY" });
    rows[60].precision = "postcode";
    rows[61].precision = "country";
    const page = await report(finished(rows));
    assert.deepEqual(
      table(page, "far").map((row) => row.replace(/ [\d,]+ km$/, "")),
      ["12 10 Larch Row", "23 21 Larch Row", "22 20 Larch Row"],
    );
    assert.deepEqual(table(page, "stacks"), ["32 30 Larch Row 6"]);
    assert.deepEqual(table(page, "coarse"), ["63 61 Larch Row country", "62 60 Larch Row postcode"]);
    const dots = dotsOf(page);
    assert.equal(
      dots.reduce((sum, dot) => sum + dot[3], 0),
      size,
    );
    assert.ok(dots.length <= 40_000);
    assert.deepEqual(dots[0], [0, 0, 2, 1, 12, "10 Larch Row"]);
  }
});

test("users' text adds no markup", async () => {
  const text = `</script><b x="'>&lt;<!--`;
  const row = { address: text, status: "imprecise", lat: 1, lng: 1, precision: text, provider: text, error: text };
  const page = await report(finished([row, { ...row, status: text }]));
  assert.doesNotMatch(page, /<b x|<!--/);
  assert.equal(dotsOf(page)[0][5], text);
  assert.deepEqual(table(page, "provider"), [`${text} 2 0%`]);
});

test("the manual's example runs", async () => {
  const { place, runAll } = examples("docs/report.md", { "shops.csv": TOWNS });
  await runAll();
  assert.match(place.read("report.html"), /<h1>located.csv<\/h1>/);
});

test("unmatched rows are listed first, and a town's centre stands out only if its provider knows streets", async () => {
  const atCentre = (provider, lat) =>
    Array.from({ length: 6 }, (_, i) => ({ address: `${i} Elm Way`, lat, lng: 4, precision: "locality", provider }));
  const others = [
    { address: "Qqq", status: "error", error: "HTTP 400" },
    { address: "Zzz", status: "no_match", provider: "offline" },
  ];
  const offline = await report(finished([...atCentre("offline", 45), ...others]));
  assert.deepEqual(table(offline, "unmatched"), ["9 Zzz offline"]);
  assert.deepEqual(
    [...offline.matchAll(/class="list" id="(\w+)"/g)].map(([, id]) => id),
    ["unmatched", "errors"],
  );
  assert.match(offline, /6 rows knows nothing finer than a town/);
  const mixed = await report(finished([...atCentre("offline", 45), ...atCentre("google", 45.01)]));
  assert.deepEqual(table(mixed, "stacks"), ["8 0 Elm Way 6"]);
  assert.equal(table(mixed, "coarse").length, 6);
});

// The report page in Chromium. If REFERENCE_DATA names a folder, also the page of each file in its `addresses`.
import assert from "node:assert/strict";
import { appendFileSync, existsSync, readFileSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { stringify } from "csv-stringify/sync";
import { chromium } from "playwright-core";
import { assertEnds } from "../support/assertions.js";
import { folder } from "../support/cli.js";
import { seededRandom } from "../support/random.js";

const HEADER =
  "address,geo_status,geo_lat,geo_lng,geo_precision,geo_provider,geo_error,geo_attempts,geo_wait_ms,geo_time_ms\n";
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

const executablePath = process.env.PATH.split(delimiter)
  .map((path) => join(path, "chromium"))
  .find(existsSync);
assert.ok(executablePath, "chromium is not on PATH; install Debian's package");
const args = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const browser = await chromium.launch({ executablePath, args });
after(() => browser.close());

const place = folder();
const row = (address, lat, lng, precision = "rooftop") => [address, "ok", lat, lng, precision, "photon", "", 1, 5, 80];
const painted = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const pixels = (page) => painted(page).then(() => page.locator("canvas").evaluate((canvas) => canvas.toDataURL()));
const overflow = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

async function report(name, { rows, env } = {}) {
  if (rows) place.write(name, HEADER + stringify(rows));
  assertEnds(await place.run(["report", name, "-o", `${name}.html`], { env }), 0);
  return place.path(`${name}.html`);
}

/** The test fails if the page makes a request, logs anything or throws. */
async function open(t, file, options) {
  const page = await browser.newPage({ offline: true, ...options });
  const url = pathToFileURL(file).href;
  const trouble = [];
  page.on("request", (request) => request.url() === url || trouble.push(request.url()));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  t.after(() => page.close().then(() => assert.deepEqual(trouble, [])));
  await page.goto(url);
  await painted(page);
  return page;
}

/** By the scale bar. */
async function metresPerPixel(page) {
  await painted(page);
  const [text, width] = await page.locator(".scale").evaluate((bar) => [bar.textContent, bar.offsetWidth]);
  return (Number(text.replace(/\D/g, "")) * (text.endsWith("km") ? 1000 : 1)) / width;
}

async function zoomOf(page, act) {
  const before = await metresPerPixel(page);
  await act();
  return before / (await metresPerPixel(page));
}

async function middleOf(page) {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  return [x + width / 2, y + height / 2];
}

const towns = await report("towns.csv", {
  rows: [
    ...Array.from({ length: 30 }, (_, i) => row(`${i} Larch Row`, 45 + (i % 6) / 10, 4 + i / 50)),
    row("Far Lane", 52, 13),
  ],
});

test("the map opens on the data, and zooms and pans by buttons, keys and mouse", async (t) => {
  const page = await open(t, towns);
  const start = await metresPerPixel(page);
  assert.ok(start > 1500 && start < 4000, `${start} m a pixel`);
  const click = (name) => () => page.getByRole("button", { name }).click();
  assert.equal(Math.round(await zoomOf(page, click("Zoom in"))), 2);
  assert.equal(Math.round(1 / (await zoomOf(page, () => page.keyboard.press("-")))), 2);
  const [x, y] = await middleOf(page);
  await page.mouse.move(x, y);
  assert.ok((await zoomOf(page, () => page.mouse.wheel(0, -500))) > 1.5);
  assert.ok((await zoomOf(page, click("Main area"))) > 3);
  const drag = async () => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 400, y);
    await page.mouse.up();
  };
  for (const pan of [() => page.keyboard.press("ArrowLeft"), drag]) {
    const before = await pixels(page);
    await pan();
    assert.ok((await pixels(page)) !== before);
  }
  await page.keyboard.press("0");
  assert.equal(await metresPerPixel(page), start);
  await page.locator("#far button").click();
  assert.equal(await page.locator(".tip").innerText(), "Far Lane\nLine 32 · 52, 13");
});

test("two fingers zoom it", async (t) => {
  const page = await open(t, towns, PHONE);
  const [x, y] = await middleOf(page);
  const session = await page.context().newCDPSession(page);
  const touch = (type, gap) =>
    session.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: [
        { x: x - gap, y, id: 0 },
        { x: x + gap, y, id: 1 },
      ],
    });
  await touch("touchStart", 30);
  assert.equal(Math.round(await zoomOf(page, () => touch("touchMove", 90))), 3);
});

test("points on both sides of the date line are shown together", async (t) => {
  const page = await open(t, await report("fiji.csv", { rows: [row("West", -17, 178), row("East", -17, -179)] }));
  assert.ok((await metresPerPixel(page)) < 1000);
});

test("page and map follow the colour scheme", async (t) => {
  const page = await open(t, towns);
  const greens = () =>
    page.locator("canvas").evaluate((canvas) => {
      // Chromium warns of a canvas that is read twice.
      const copy = new OffscreenCanvas(1, 1).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      return [
        Number(getComputedStyle(document.body).backgroundColor.match(/\d+/g)[1]),
        copy.getImageData(0, 0, 1, 1).data[1],
      ];
    });
  assert.ok(Math.min(...(await greens())) > 200);
  await page.emulateMedia({ colorScheme: "dark" });
  await painted(page);
  assert.ok(Math.max(...(await greens())) < 80);
});

test("hostile text stays text, and fits a phone", async (t) => {
  const text = `</script><img src=x onerror="console.log('ran')"><!--${"W".repeat(60)}`;
  const rows = [
    [text, "imprecise", 1, 1, text, text, text, 1, 0, 1e7],
    [text, text, "", "", text, text, "", 1, 1e6, 1],
  ];
  const page = await open(t, await report(`<img src=x>${"W".repeat(60)}.csv`, { rows }), PHONE);
  await page.locator("canvas").tap();
  for (const selector of [".tip", "#errors bdi", "#coarse bdi"])
    assert.ok((await page.locator(selector).innerText()).startsWith(text));
  assert.match(await page.locator("h1").innerText(), /^<img src=x>W/);
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await overflow(page), 0);
});

test("the page's policy refuses a script that is not its own", async () => {
  const page = await browser.newPage({ offline: true });
  await page.goto(pathToFileURL(towns).href);
  await assert.rejects(page.addScriptTag({ content: "document.title = 'ran'" }), /Content Security Policy/);
  await page.close();
});

test("a million rows take a small heap and under 5 MB, and keep their outliers", async (t) => {
  const random = seededRandom("million");
  const far = new Map([
    [7, [-33.9, 151.2]],
    [500_000, [0, 0]],
    [999_999, [64.1, -21.9]],
  ]);
  place.write("million.csv", HEADER);
  for (let start = 0; start < 1e6; start += 1e4) {
    const lines = Array.from({ length: 1e4 }, (_, i) => {
      const point = far.get(start + i) ?? [(30 + 18 * random()).toFixed(7), (-120 + 45 * random()).toFixed(7)];
      return `${row(`${start + i} Larch Row <${"東".repeat(20)}>`, ...point)}\n`;
    });
    appendFileSync(place.path("million.csv"), lines.join(""));
  }
  const file = await report("million.csv", { env: { NODE_OPTIONS: "--max-old-space-size=128" } });
  t.diagnostic(`${statSync(file).size} bytes`);
  assert.ok(statSync(file).size < 5e6);
  const page = await open(t, file);
  const dots = JSON.parse(await page.locator("#dots").textContent());
  assert.deepEqual(
    dots.slice(0, 3).map(([lng, lat]) => [lat, lng]),
    [...far.values()],
  );
  assert.equal(await page.locator("#far tbody tr").count(), 3);
  assert.equal(
    dots.reduce((sum, dot) => sum + dot[3], 0),
    1e6,
  );
});

const data = process.env.REFERENCE_DATA && resolve(process.env.REFERENCE_DATA, "addresses");
for (const { file, rows, address_columns } of data ? JSON.parse(readFileSync(join(data, "index.json"), "utf8")) : []) {
  test(`the page of ${file}`, async (t) => {
    const run = await place.run([
      "geocode",
      join(data, file),
      "--provider",
      "offline",
      "--address",
      address_columns,
      "-o",
      file,
      "--summary",
      "-",
      "-q",
    ]);
    const { ok } = JSON.parse(run.stderr);
    const page = await open(t, await report(file), PHONE);
    const figures = (await page.locator("header dd").allInnerTexts()).map((text) => Number(text.replace(",", "")));
    assert.deepEqual([figures[0], figures[2]], [rows, ok]);
    const coarse = await page.locator("#coarse tbody td:last-child").allInnerTexts();
    assert.deepEqual(
      coarse.filter((precision) => !["region", "country"].includes(precision)),
      [],
    );
    assert.match(await page.locator("main").innerText(), /knows nothing finer than a town/);
    assert.ok((await metresPerPixel(page)) > 0);
    assert.equal(await overflow(page), 0);
  });
}

// Answers that the first release stored are read again from their raw replies.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { PROVIDERS } from "../../dist/geocode/providers/index.js";
import { reread } from "../../dist/geocode/stored.js";
import { assertEnds } from "../support/assertions.js";
import { csvRows, folder, ROOT } from "../support/cli.js";
import { serve } from "../support/server.js";
import { later } from "../unattended/support.js";
import { formOf } from "./contracts/common.js";

const nextDay = later(Date.parse("2026-12-25T18:00Z") - Date.now());
const cells = (rows) => rows.map(({ id, address, ...added }) => Object.values(added).join(" ").trim());

/** The stored keys name a host that does not exist. The proxy stands in for it, and answers every request itself. */
async function stored(t, respond = () => ({ status: 400 })) {
  const place = folder();
  cpSync(join(ROOT, "fixtures/stores/v1/replies"), place.cwd, { recursive: true });
  const proxy = await serve(t, respond);
  const run = (provider, ...flags) =>
    place.run(["geocode", "input.csv", "--provider", provider, "--base-url", "http://geocoder.test", ...flags], {
      env: { ...nextDay, HTTP_PROXY: proxy.url },
    });
  return { place, proxy, run, cached: (provider, ...flags) => run(provider, "--cache", "cache.db", ...flags) };
}

describe("what the first release stored", { concurrency: 3 }, () => {
  test("single replies and batch items get today's corrections and fields, with no request", async (t) => {
    const { cached, proxy } = await stored(t);
    const fields = ["--fields", "status,precision,state_code"];
    const here = await cached("here", ...fields, "--min-precision", "interpolated");
    assert.deepEqual(cells(here.rows), ["imprecise street UP", "ok rooftop UP"]);
    assert.deepEqual(cells((await cached("geocodio", ...fields)).rows), ["ok postcode VT", "ok rooftop VT"]);
    const ban = await cached("ban", ...fields, "--select", "insee=properties.citycode", "--min-confidence", 0.5);
    assert.deepEqual(cells(ban.rows), ["05061 imprecise rooftop", "no_match"]);
    assert.equal(proxy.requests.length, 0);
  });

  test("so does a journal's", async (t) => {
    const { run, place } = await stored(t);
    assertEnds(await run("here", "-o", "here.csv", "--limit", 1, "--max-lookups", 0, "--fields", "precision"), 0);
    assert.deepEqual(cells(csvRows(place.read("here.csv"))), ["street"]);
  });

  test("a tie at the census is asked again, and so is an answer that lacks a tract that is wanted", async (t) => {
    const asked = [];
    const { cached } = await stored(t, async (request) => {
      const { rows } = (await formOf(request)).addressFile;
      asked.push(rows.map(([, street]) => street[0]).join());
      const areas = request.path.includes("geographies") ? ",50,007,002100,1005" : "";
      return {
        body: rows.map(([id, street]) => `${id},${street},Match,Exact,${street},"-72.5,44.1",1,L${areas}\n`).join(""),
      };
    });
    assert.deepEqual(cells((await cached("census", "--fields", "status,cached")).rows), ["ok true", "ok false"]);
    for (const isCached of [false, true]) {
      const { rows } = await cached("census", "--fields", "tract,cached");
      assert.deepEqual(cells(rows), Array(2).fill(`50007002100 ${isCached}`));
    }
    assert.deepEqual(asked, ["2", "1,2"]);
  });
});

test("a stored reply that cannot be read keeps its place", () => {
  const place = { lat: 1, lng: 2, precision: "street" };
  for (const endpoint of PROVIDERS.flatMap(({ forward, reverse }) => [forward, reverse])) {
    for (const raw of [undefined, "", '"text"', '{"cut":', '{"other":1}', "null"]) {
      const outcome = { kind: "answer", answer: { place, raw } };
      assert.equal(reread(endpoint, outcome, { text: "a", parts: {} }), outcome, raw);
    }
  }
});

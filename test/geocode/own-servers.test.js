// A city's ArcGIS locator and a self-hosted addok, beside the hosts that earlier scripts name.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PROVIDERS } from "../../dist/geocode/providers/index.js";
import { assertAnswered, assertEnds } from "../support/assertions.js";
import { ABC, addresses, column } from "../support/cli.js";
import { serve } from "../support/server.js";
import { run } from "../support/warm.js";
import { collection, formOf, json, page } from "./contracts/common.js";

const LOCATOR = "/gis/rest/services/Town/GeocodeServer";
const endsOf = ({ requests }) => requests.map(({ path }) => path.split("/").at(-1));

/** Answers the first `limit` records of a batch, backwards. With `failure`, that is its reply to any batch. */
function locator(t, { limit = 1000, failure, field } = {}) {
  const candidate = (address, ResultID) => ({
    address,
    location: { x: 1, y: 2 },
    attributes: { Addr_type: "PointAddress", ResultID },
  });
  return serve(t, ({ method, query, body }) => {
    if (method === "GET")
      return json(
        200,
        query.location
          ? { location: { x: 1, y: 2 }, address: { Street: "Larch Row" } }
          : { candidates: [candidate(query[field ?? "singleLine"])] },
      );
    const records = JSON.parse(new URLSearchParams(body).get("addresses")).records.slice(0, limit).reverse();
    return (
      failure ??
      json(200, {
        locations: records.map(({ attributes }) => candidate(attributes[field ?? "SingleLine"], attributes.OBJECTID)),
      })
    );
  });
}
const arcgis = (url, ...flags) => ["geocode", "--provider", "arcgis", "--base-url", url, ...flags];

test("a locator that cuts its batches short loses no row, and gets no key that is meant for Esri", async (t) => {
  const server = await locator(t, { limit: 7 });
  const env = { ARCGIS_API_KEY: "for-esri-alone" };
  const result = await run(arcgis(`${server.url}${LOCATOR}/`, "--retries", 0), { input: addresses(100), env });
  assertEnds(result, 0, /100 look-ups, 15 requests/);
  assertAnswered(result.rows, 100);
  assert.ok(server.requests.every(({ target }) => target === `${LOCATOR}/geocodeAddresses`));
});

test("an older locator finds the address under its own name for the field", async (t) => {
  const server = await locator(t, { field: "Single Line Input" });
  for (const size of [1, 3])
    assertAnswered((await run(arcgis(server.url + LOCATOR, "--batch-size", size), { input: ABC })).rows, 3);
});

test("a locator is told the point's reference system", async (t) => {
  const server = await locator(t);
  const { rows } = await run(["reverse", ...arcgis(server.url + LOCATOR, "--fields", "street").slice(1)], {
    input: "lat,lng\n2,1\n",
  });
  assert.equal(rows[0].geo_street, "Larch Row");
  assert.deepEqual(JSON.parse(server.requests[0].query.location), { x: 1, y: 2, spatialReference: { wkid: 4326 } });
});

test("Esri's batch call, which is billed as storage, is used only when that is asked for", async (t) => {
  const server = await locator(t);
  for (const flags of [[], ["--param", "forStorage=true"], ["--batch-size", 3]]) {
    assertAnswered((await run(arcgis(server.url, ...flags), { input: ABC })).rows, 3);
  }
  assert.deepEqual(endsOf(server), [...Array(3).fill("findAddressCandidates"), "geocodeAddresses", "geocodeAddresses"]);
  const { isAllowed } = PROVIDERS.find(({ name }) => name === "arcgis").forward.batch;
  assert.equal(isAllowed({ isPublic: true, params: {} }, 100), false);
});

test("a server or a token without the batch call is asked row by row", async (t) => {
  const error = (code) => json(200, { error: { code, message: "Not supported" } });
  for (const failure of [page(404, "Not Found"), error(400), error(403), error(499), json(200, { candidates: [] })]) {
    const server = await locator(t, { failure });
    const result = await run(arcgis(server.url + LOCATOR), { input: ABC });
    assertEnds(result, 0, /takes no batches here/, /3 look-ups, 4 requests/);
    assertAnswered(result.rows, 3);
  }
});

/** Its uploads are answered with no status, and with empty cells for a miss. */
function addok(t, { root = "", takesUploads = true } = {}) {
  return serve(t, async (request) => {
    if (request.path === `${root}/search`) return json(200, collection({ type: "street", label: request.query.q }));
    if (request.path !== `${root}/search/csv` || !takesUploads) return json(404, { title: "404 Not Found" });
    const lineOf = ([id, q]) =>
      q.startsWith("2") ? `${id},${q},,,,,,\n` : `${id},${q},48.5,2.5,${q},housenumber,1,Rue Haute\n`;
    const lines = (await formOf(request)).data.rows.slice(1).map(lineOf);
    return json(
      200,
      `\uFEFFid,q,latitude,longitude,result_label,result_type,result_housenumber,result_name\n${lines.join("")}`,
    );
  });
}
const ban = (url, ...flags) => ["geocode", "--provider", "ban", "--base-url", url, "--concurrency", 1, ...flags];

test("addok is found without the prefix, which is tried only once", async (t) => {
  const server = await addok(t);
  const result = await run(ban(server.url, "--batch-size", 2, "--fields", "status,street"), { input: ABC });
  assert.doesNotMatch(result.stderr, /no batches/);
  assert.deepEqual(
    result.rows.map((row) => `${row.geo_status} ${row.geo_street}`),
    ["ok Rue Haute", "no_match ", "ok Rue Haute"],
  );
  assert.deepEqual(column(server.requests, "path"), ["/geocodage/search/csv", "/search/csv", "/search/csv"]);
  assert.equal((await formOf(server.requests[1])).delimiter, ",");
});

test("a base URL works with or without the prefix, and without the plug-in for uploads", async (t) => {
  const server = await addok(t, { root: "/geocodage", takesUploads: false });
  assertAnswered((await run(ban(server.url, "--batch-size", 1), { input: ABC })).rows, 3);
  assert.equal(server.requests.length, 3);
  assertAnswered((await run(ban(`${server.url}/geocodage`), { input: ABC })).rows, 3);
  assertEnds(await run(ban(`${server.url}/wrong`), { input: ABC }), 1, /3 error/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { PROVIDERS } from "../../dist/geocode/providers/index.js";
import { assertEnds } from "../support/assertions.js";
import { google, serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";
import { formOf } from "./contracts/common.js";

const INPUT = "number,street,city,state,zip\n7,Larch Row,Exampleton,VT,05001\n";
const [line, city, state, zip] = ["7 Larch Row", "Exampleton", "VT", "05001"];
const osm = { street: line, city, state, postalcode: zip, countrycodes: "us" };

/** The path of each provider's single call, and what stands in place of its one-line query. */
const CALLS = {
  nominatim: ["/search", osm],
  locationiq: ["/v1/search/structured", osm],
  census: ["/geocoder/locations/address", { street: line, city, state, zip }],
  photon: ["/structured", { housenumber: "7", street: "Larch Row", city, state, postcode: zip, countrycode: "US" }],
  pelias: ["/v1/search/structured", { address: line, locality: city, region: state, postalcode: zip }],
  mapbox: [
    "/search/geocode/v6/forward",
    { address_line1: line, place: city, region: state, postcode: zip, country: "us" },
  ],
  geocodio: ["/v2/geocode", { street: line, city, state, postal_code: zip, country: "USA" }],
  azure: [
    "/geocode",
    { addressLine: line, locality: city, adminDistrict: state, postalCode: zip, countryRegion: "US" },
  ],
  smarty: ["/street-address", { street: line, city, state, zipcode: zip }],
  amazon: ["/v2/geocode", { AddressNumber: "7", Street: "Larch Row", Locality: city, Region: state, PostalCode: zip }],
  "google-v4": [
    "/v4/geocode/address",
    { "address.addressLines": line, "address.locality": city, "address.postalCode": zip },
  ],
};
const BATCH_ITEMS = {
  mapbox: ([item]) => item,
  geocodio: ([item]) => item,
  smarty: ([item]) => item,
  azure: ({ batchItems }) => batchItems[0],
};

async function requestOf(t, name, flags, input = INPUT) {
  const server = await serve(t, () => ({ status: 400, body: {} }));
  const result = await run(["geocode", "--provider", name, "--base-url", server.url, "--structured", ...flags], {
    input,
  });
  return { ...server.requests[0], stderr: result.stderr };
}

function assertHolds(sent, expected) {
  assert.deepEqual({ ...sent, ...expected }, sent);
  assert.doesNotMatch(JSON.stringify(sent), /Row, Exampleton/);
}

for (const { name, forward } of PROVIDERS.filter(({ takesParts }) => takesParts)) {
  test(`${name} gets the address in parts, and not on one line too`, async (t) => {
    const [path, expected] = CALLS[name];
    const single = await requestOf(t, name, ["--country", "US", "--batch-size", 1]);
    assert.equal(single.path, path);
    assertHolds(single.body ? JSON.parse(single.body).QueryComponents : single.query, expected);
    if (!forward.batch) return;
    const batch = await requestOf(t, name, ["--country", "US"]);
    if (name === "census") assert.deepEqual((await formOf(batch)).addressFile.rows, [["0", line, city, state, zip]]);
    else assertHolds(BATCH_ITEMS[name](JSON.parse(batch.body)), expected);
  });
}

test("no text of an address is lost: what fits no part keeps the address on one line", async (t) => {
  const input = "street,flat,city,zip\nYork Road 7,Flat 2,York,05001\n";
  const sent = async (address) => {
    const { query, stderr } = await requestOf(t, "nominatim", ["--address", address], input);
    assert.equal(/--structured: addresses such as/.test(stderr), "q" in query);
    return [query.q, query.street, query.city, query.postalcode, query.country].join("|");
  };
  assert.equal(await sent("{street}, {zip} {city}, France"), "|York Road 7|York|05001|France");
  assert.equal(await sent("city,street,flat"), "|York Road 7, Flat 2|York||");
  assert.equal(await sent("zip"), "|||05001|");
  assert.equal(await sent("{street}, {city}, CA"), "York Road 7, York, CA||||");
  assert.equal(await sent("{street}, {city}, Upland"), "York Road 7, York, Upland||||");
  assert.equal(await sent("street"), "York Road 7||||");
});

test("parts are in the cache key wherever they are sent, and only there", async (t) => {
  const [takesParts, takesNone] = [await serve(t, () => ({ body: [] })), await google(t)];
  const place = folder({ "in.csv": INPUT });
  for (const flags of [[], ["--structured"], [], ["--structured"]]) {
    await place.run([
      "geocode",
      "in.csv",
      "--provider",
      "nominatim",
      "--base-url",
      takesParts.url,
      "--cache",
      "c",
      ...flags,
    ]);
    const result = await place.run([...takesNone.args, "in.csv", "--cache", "c", ...flags]);
    assertEnds(result, 0, ...flags.map(() => /--structured changes nothing for google/));
  }
  assert.deepEqual([takesParts.requests.length, takesNone.requests.length], [2, 1]);
});

test("a town is never sent as a part of the street", async (t) => {
  const sent = async (street, address = "street,city,state,zip") => {
    const input = `street,city,state,zip\n"${street}",York,VT,05001\n`;
    return (await requestOf(t, "nominatim", ["--address", address], input)).query.street ?? "one line";
  };
  assert.equal(await sent("7 Larch Row, Flat 2, YORK, VT 05001"), "7 Larch Row, Flat 2");
  assert.equal(await sent("7, York"), "7, York");
  assert.equal(await sent("7 Old York"), "7 Old York");
  assert.equal(await sent("7 Larch Row York VT 05001"), "one line");
  assert.equal(await sent("7 Larch Row, York, Vermont"), "one line");
  assert.equal(await sent("7 Larch Row", "{street}, York, {state}"), "one line");
  assert.equal(await sent("7 Larch Row, York", "street,zip"), "one line");
});

test("the American services get the number before the street, whatever the order of the columns", async (t) => {
  const input = "street,number,city,state\nLarch Row,7,Exampleton,VT\n";
  for (const name of ["census", "smarty", "geocodio"]) {
    const flags = ["--address", "street,number,city,state", "--batch-size", 1];
    assert.equal((await requestOf(t, name, flags, input)).query.street, line, name);
  }
  const sent = async (text) => (await requestOf(t, "smarty", ["--batch-size", 1], text)).query.street;
  assert.equal(await sent(input.replace("number", "house_number")), line);
  assert.equal(await sent("street,city,state\nHighway 61,Exampleton,VT\n"), "Highway 61");
});

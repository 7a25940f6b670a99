// What single services do in ways of their own. The precision of each kind of match is in contracts/.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PROVIDERS } from "../../dist/geocode/providers/index.js";
import { assertEnds } from "../support/assertions.js";
import { ABC, column } from "../support/cli.js";
import { serve } from "../support/server.js";
import { folder, run } from "../support/warm.js";
import { formOf, json } from "./contracts/common.js";

const forward = (name) => PROVIDERS.find((provider) => provider.name === name).forward;
const address = (text, country) => ({ text, parts: {}, country });
const read = (name, status, body, text = "a") =>
  forward(name).read({ status, headers: {}, text: JSON.stringify(body) }, address(text));
const matchOf = async (name, changes) => (await import(`./contracts/${name}.js`)).default.match(changes);
const geocode = (name, { url }, ...flags) => ["geocode", "--provider", name, "--base-url", url, ...flags];

test("a territory is sent as each service files it", () => {
  const sent = (name, parameter) =>
    ["PR", "HK", "TF", "CW", "NF", "SJ", "AX", "AQ", "JE", "US"]
      .map((code) => forward(name).call(address("a", code), {}).query[parameter])
      .join(" ");
  assert.equal(sent("nominatim", "countrycodes"), "us cn fr nl au no fi  je us");
  assert.equal(sent("locationiq", "countrycodes"), "us cn fr nl au no fi  je us");
  assert.equal(sent("photon", "countrycode"), "US CN FR NL AU NO FI  JE US");
  assert.equal(sent("opencage", "countrycode"), "us,pr cn,hk fr,tf nl,cw au,nf no,sj fi,ax aq gb,je us");
});

test("geocodio's no match is cached, its fields are said to cost more, and a foreign row is not sent", async (t) => {
  const server = await serve(t, () => json(422, { error: "Could not geocode address. No matches found." }));
  const place = folder({ "in.csv": "address,land\n1 Alder Way,US\n2 Birch Way,FR\n" });
  const flags = [
    "in.csv",
    "--address",
    "address",
    "--country",
    "{land}",
    "--batch-size",
    1,
    "--cache",
    "c",
    "--param",
    "fields=census",
  ];
  for (const cached of ["false", "true"]) {
    const result = await place.run(geocode("geocodio", server, ...flags));
    assertEnds(result, 1, /bills each field as another look-up/);
    assert.deepEqual([column(result.rows, "geo_status"), result.rows[0].geo_cached], [["no_match", "error"], cached]);
  }
  assert.equal(server.requests.length, 1);
});

test("geocodio's centre of a place is a postcode if the query names that postcode", async () => {
  const body = await matchOf("geocodio", { accuracy_type: "place" });
  assert.deepEqual(
    ["Exampleton 05001", "Exampleton"].map((text) => read("geocodio", 200, body, text).answer.precision),
    ["postcode", "locality"],
  );
});

test("a tie or an ambiguous match is partial", async () => {
  const { result } = await matchOf("census");
  const bodies = {
    arcgis: await matchOf("arcgis", { Status: "T" }),
    azure: await matchOf("azure", { matchCodes: ["Ambiguous"] }),
    census: { result: { addressMatches: [...result.addressMatches, ...result.addressMatches] } },
    mapquest: await matchOf("mapquest", { geocodeQualityCode: "L1CAA" }),
  };
  for (const [name, body] of Object.entries(bodies)) assert.equal(read(name, 200, body).answer.partial, true, name);
});

test("photon's 400 may be its own fault or about --country, and here's error names the parameter", () => {
  assert.equal(read("photon", 400, { message: "IO error during search" }).kind, "fault");
  const unknown = (name) =>
    read("photon", 400, { message: `Unknown query parameter '${name}'.  Allowed parameters are: [q, countrycode]` });
  assert.match(unknown("countrycode").reason, /--country/);
  assert.doesNotMatch(unknown("other").reason, /--country/);
  assert.match(
    read("here", 400, { title: "Illegal input for parameter 'lang'", cause: "Not valid" }).reason,
    /'lang': Not valid/,
  );
});

test("pdok's match is only as precise as the query bears out", async () => {
  const body = await matchOf("pdok", { woonplaatsnaam: "'s-Gravenhage" });
  const cases = {
    "Larch Row 7, Den Haag": "rooftop false",
    "5001AB 7": "rooftop false",
    "7 larch row, 5001 ab, Netherlands": "rooftop false",
    "Larch Row 7b, Den Haag": "rooftop true",
    "Larch Row 7": "rooftop true",
    "Larch Row 7-2, Den Haag": "rooftop true",
    "Little Larch Row 7, Den Haag": "rooftop true",
    "The Mill, Larch Row 7, 5001 AB": "rooftop false",
    "Nieuwe Larch Row 7, Den Haag": "locality true",
    "2e Larch Row 7, Den Haag": "locality true",
    "Larch Row 7, Oud-Den Haag": "no match",
    "Larch Row 77, Den Haag": "street true",
    "Larch Row, Den Haag": "street false",
    "5001 AB": "postcode false",
    "Oak Row 7, Den Haag": "locality true",
    "Larch Row 7, Otherton": "no match",
    "Oak Row 7": "no match",
  };
  for (const [text, expected] of Object.entries(cases)) {
    const { answer } = read("pdok", 200, body, text);
    assert.equal(answer ? `${answer.precision} ${answer.partial}` : "no match", expected, text);
  }
});

test("pdok's house with another letter is a neighbour", async () => {
  const body = await matchOf("pdok", { huis_nlt: "7A-2" });
  const verdictOf = (number) => {
    const { precision, partial } = read("pdok", 200, body, `Larch Row ${number}, 5001 AB`).answer;
    return `${precision} ${partial}`;
  };
  assert.deepEqual(["7 a 2", "7a2", "7A-3", "7B-2"].map(verdictOf), [
    "rooftop false",
    "rooftop false",
    "rooftop true",
    "street true",
  ]);
});

test("postcodes-io does not take a unit and its floor for a postcode", () => {
  const { path } = forward("postcodes-io").call(address("ZZ1 2AB, Unit B2 1st Floor"), {});
  assert.equal(decodeURIComponent(path), "/postcodes/ZZ1 2AB");
});

test("google's centre of a park is no street", async () => {
  const precisionOf = (types) => {
    const geometry = { location: { lat: 1, lng: 2 }, location_type: "GEOMETRIC_CENTER" };
    return read("google", 200, { status: "OK", results: [{ geometry, types }] }).answer.precision;
  };
  const kinds = ["park", "national_park", "store"].map((kind) => [kind, "establishment"]);
  assert.deepEqual(kinds.map(precisionOf), ["unknown", "unknown", "street"]);
});

test("a --param that would do nothing is refused before any request", async (t) => {
  const server = await serve(t, () => json(400, {}));
  const refused = {
    mapbox: "entrances",
    azure: "countryRegion",
    census: "layers",
    ban: "autocomplete",
    smarty: "zipcode",
  };
  for (const [name, param] of Object.entries(refused)) {
    assertEnds(
      await run(geocode(name, server, "--param", `${param}=x`), { input: ABC }),
      2,
      new RegExp(`ignore "${param}".*--batch-size 1`),
    );
  }
  assertEnds(
    await run(geocode("amazon", server, "--param", "intendedUse=Storage"), { input: ABC }),
    2,
    /"IntendedUse"/,
  );
  assertEnds(await run(["geocode", "--param", "a=b"], { input: ABC }), 2, /offline asks none/);
  assert.equal(server.requests.length, 0);
  await run(geocode("mapbox", server, "--param", "entrances=true", "--batch-size", 1, "--limit", 1), { input: ABC });
  assert.equal(server.requests[0].query.entrances, "true");
});

test("a --param goes where the call reads it", async (t) => {
  const sent = async (name, param) => {
    const server = await serve(t, () => json(400, {}));
    await run(geocode(name, server, "--param", param, "--limit", 1), { input: ABC });
    return server.requests[0];
  };
  const ban = await sent("ban", "index=poi");
  assert.equal((await formOf(ban)).indexes, "poi");
  assert.match(ban.body, /\r\n\r\n\uFEFFid,q\n/);
  const census = await sent("census", "vintage=Census2020_Current");
  assert.deepEqual(
    [census.path, (await formOf(census)).vintage],
    ["/geocoder/geographies/addressbatch", "Census2020_Current"],
  );
  const amazon = await sent("amazon", "IntendedUse=Storage");
  assert.deepEqual([amazon.query, JSON.parse(amazon.body).IntendedUse], [{}, "Storage"]);
});

test("amazon needs its region, and smarty both parts of its key", async (t) => {
  const dryRun = (env, ...flags) =>
    folder().run(["geocode", "--provider", "amazon", "--dry-run", ...flags], { input: ABC, env });
  assertEnds(await dryRun({ AWS_REGION: "", AWS_DEFAULT_REGION: "" }), 2, /set AWS_REGION/);
  assertEnds(await dryRun({ AWS_REGION: "example.test/" }), 2, /set AWS_REGION/);
  assertEnds(await dryRun({ AWS_REGION: "eu-west-1" }, "-o", "out.csv"), 0, /--param IntendedUse=Storage/);
  assert.doesNotMatch(
    (await dryRun({ AWS_REGION: "eu-west-1" }, "-o", "out.csv", "--param", "IntendedUse=Storage")).stderr,
    /terms/,
  );

  const server = await serve(t, () => json(200, []));
  const place = folder({ "in.csv": ABC });
  const smarty = (env) => place.run(geocode("smarty", server, "in.csv", "--cache", "c"), { env });
  assertEnds(await smarty({ SMARTY_AUTH_TOKEN: "token-one", SMARTY_AUTH_ID: "" }), 2, /ID:TOKEN/);
  assertEnds(await smarty({ SMARTY_AUTH_TOKEN: "token-one", SMARTY_AUTH_ID: "id-one" }), 0, /3 no_match/);
  assertEnds(await smarty({ GEOSLUICE_SMARTY_KEY: "id-two:token-two" }), 0, /3 known already/);
  assert.deepEqual(column(server.requests, "query"), [{ "auth-id": "id-one", "auth-token": "token-one" }]);
});

test("postcodes-io asks for half a postcode alone, since its batch call knows none", async (t) => {
  const at = { latitude: 51, longitude: 0 };
  const server = await serve(t, ({ body }) =>
    json(200, {
      result: body
        ? JSON.parse(body).postcodes.map((query) => ({ query, result: { postcode: query, ...at } }))
        : { outcode: "ZZ1", ...at },
    }),
  );
  const input = "postcode\nZZ1 2AB\nZZ1\nZZ3 4CD\n";
  const { rows } = await run(geocode("postcodes-io", server, "--fields", "postcode"), { input });
  assert.deepEqual(column(rows, "geo_postcode"), ["ZZ1 2AB", "ZZ1", "ZZ3 4CD"]);
  assert.deepEqual(column(server.requests, "path").sort(), ["/outcodes/ZZ1", "/postcodes"]);
});

test("the census is asked once more for a miss and alone for a tie, and a tie is not cached", async (t) => {
  const turns = { 1: ["No_Match", "Match"], 2: ["No_Match", "No_Match"], 3: ["No_Match", "Tie", "Match"] };
  const single = await matchOf("census");
  const server = await serve(t, async (request) => {
    if (request.method === "GET") return json(200, single);
    const lineOf = ([id, street]) => {
      const turn = turns[street[0]].shift();
      return `${id},${street},${turn}${turn === "Match" ? `,Exact,${street},"-72.5,44.1",1,L` : ""}\n`;
    };
    return json(200, (await formOf(request)).addressFile.rows.map(lineOf).join(""));
  });
  const place = folder({ "in.csv": ABC });
  const args = geocode("census", server, "in.csv", "--cache", "c", "--fields", "status,partial,cached");
  const cells = ({ rows }) => rows.map((row) => `${row.geo_status} ${row.geo_partial} ${row.geo_cached}`);
  const first = await place.run(args);
  assertEnds(first, 0, /3 look-ups, 3 requests/);
  assert.deepEqual(cells(first), ["ok false false", "no_match  false", "ok true false"]);
  assert.deepEqual(cells(await place.run(args)), ["ok false true", "no_match  true", "ok false false"]);
});

test("a tie in a single call is not cached either", async (t) => {
  const { addressMatches } = (await matchOf("census")).result;
  const server = await serve(t, () =>
    json(200, { result: { addressMatches: [...addressMatches, ...addressMatches] } }),
  );
  const place = folder({ "in.csv": ABC });
  const args = geocode("census", server, "in.csv", "--cache", "c", "--batch-size", 1);
  for (const _ of [1, 2]) assertEnds(await place.run(args), 0, /3 ok; 3 look-ups/);
});

test("the census's areas need no echo of the point", async () => {
  const { geographies } = (await import("./contracts/census.js")).default.reverseMatch.result;
  const reply = { status: 200, headers: {}, text: JSON.stringify({ result: { geographies } }) };
  const { answer } = PROVIDERS.find(({ name }) => name === "census").reverse.read(reply, { lat: 44, lng: -73 });
  assert.deepEqual([answer.lat, answer.lng, answer.tract], [44, -73, "50007002100"]);
});

test("the census gives a tract and a block for an address or a point, in single calls and in batches", async (t) => {
  const block = "500070021001005";
  const { reverseMatch, batch } = (await import("./contracts/census.js")).default;
  const [match] = (await matchOf("census")).result.addressMatches;
  const server = await serve(t, async (request) => {
    assert.match(request.path, /^\/geocoder\/geographies\//);
    if (request.query.x) return json(200, reverseMatch);
    if (request.query.address)
      return json(200, { result: { addressMatches: [{ ...match, geographies: reverseMatch.result.geographies }] } });
    if ((await formOf(request)).coordinatesFile) return { body: batch.reply([{ id: 0, kind: "match" }], "reverse") };
    return json(200, '0,1 Alder Way,Match,Exact,"1 ALDER WAY, ELM, VT, 05001","-72.5,44.1",1,L,50,007,002100,1005');
  });
  const flags = ["--fields", "state_code,tract,block", "--select", 'code=geographies."Census Tracts"[0].GEOID'];
  for (const layer of ["Census Blocks", "2020 Census Blocks"])
    flags.push("--select", `b${layer[0]}=geographies."${layer}"[0].GEOID`);
  for (const [command, input] of [
    ["geocode", ABC],
    ["reverse", "lat,lng\n48.25,-11.5\n"],
  ]) {
    for (const size of [1, 2]) {
      const { rows } = await run(
        [command, ...geocode("census", server, ...flags, "--batch-size", size, "--limit", 1).slice(1)],
        { input },
      );
      assert.deepEqual(Object.values(rows[0]).slice(2), ["50007002100", block, block, "VT", "50007002100", block]);
    }
  }
  assertEnds(await run(["geocode", "--fields", "+tract"], { input: "city\nVaduz\n" }), 0, /only census gives it/);
});

test("a national service is not sent a row whose country column names another country", async (t) => {
  const body = await matchOf("geocodio");
  const server = await serve(t, () => json(200, body));
  const input = "street,city,country\n1 Alder Way,Elm,France\n2 Birch Way,Elm,USA\n3 Cedar Way,Elm,Nowhere\n";
  const { rows } = await run(geocode("geocodio", server, "--batch-size", 1), { input });
  assert.deepEqual(column(rows, "geo_status"), ["error", "ok", "ok"]);
  assert.deepEqual([rows[0].geo_error, server.requests.length], ["it has no addresses in France", 2]);
});

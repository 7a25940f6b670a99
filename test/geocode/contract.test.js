// What every provider must do, through the real command. Each one's requests and replies are in contracts/.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { describe, test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { PROVIDERS } from "../../dist/geocode/providers/index.js";
import { PRECISIONS } from "../../dist/util/geo.js";
import { assertEnds } from "../support/assertions.js";
import { column, jsonRows } from "../support/cli.js";
import { serve } from "../support/server.js";
import { folder } from "../support/warm.js";
import { formOf, json, KEY, PLACE, page } from "./contracts/common.js";

const GARBAGE = [page(200, `Sign in ${KEY}`), json(200, {}), json(200, "null"), json(200, [[]])];
const FAULT = /unreadable|HTTP 500/;
const FIELDS = ["status", "error", "raw", ...Object.keys(PLACE)].join();

/** Row `n`'s query. The server finds `n` in it, wherever the provider puts it. */
const DIRECTIONS = {
  forward: {
    command: ["geocode", "--address", "address"],
    query: (n) => `${n} Quill "Lané" #3/B; A+B & 100%? ../x`,
    row: (address) => ({ address }),
    number: (text) => Number(/(\d+) Quill/.exec(text)[1]),
  },
  reverse: {
    command: ["reverse", "--lat", "y", "--lng", "x"],
    query: (n) => [`${n}.125`, "-0.0000005"],
    row: ([y, x]) => ({ y, x }),
    number: (text) => Number(/(\d+)\.125/.exec(text)[1]),
  },
};

/** Runs the command, and checks that the key is in nothing that it printed or stored. */
async function ask({ name, country = "FR", keyText = KEY }, direction, server, queries, flags) {
  const { command, row } = DIRECTIONS[direction];
  const work = folder({ "in.ndjson": queries.map((query) => `${JSON.stringify(row(query))}\n`).join("") });
  const result = await work.run([
    ...[...command, "in.ndjson", "--provider", name, "--base-url", server.url, "--key", keyText, "--language", "pt-BR"],
    ...(direction === "forward" ? ["--country", country] : []),
    ...["--prefix", "", "--fields", FIELDS, "--log-level", "debug", "--summary", "summary.json", ...flags],
  ]);
  const stored = readdirSync(work.cwd).map((file) => work.read(file));
  assert.doesNotMatch([result.stdout, result.stderr, ...stored].join(), /0123456789/);
  return { ...result, rows: jsonRows(result.stdout), summary: JSON.parse(work.read("summary.json") || "{}") };
}

function assertRequest({ key, keyId }, request, { path, query, headers = {} }) {
  assert.deepEqual([request.path, request.query], [path, key ? { ...query, ...keyId, [key]: KEY } : query]);
  assert.match(request.headers["user-agent"], /^geosluice/);
  for (const [name, value] of Object.entries(headers)) assert.equal(request.headers[name], value);
}

function assertPlace(contract, direction, row, more) {
  const expected = { ...PLACE, ...contract.place, ...(direction === "reverse" && contract.reversePlace), ...more };
  assert.deepEqual(Object.fromEntries(Object.keys(PLACE).map((name) => [name, row[name]])), expected);
}

const matchOf = (contract, direction) => (direction === "reverse" && contract.reverseMatch) || contract.match();

const isAmong = (replies, reply) => replies.some((other) => isDeepStrictEqual(other, reply));

/** For each row: the replies that it gets in turn, and what must come of them. */
function casesOf(contract, direction) {
  const found = json(200, matchOf(contract, direction));
  const forward = direction === "forward";
  const none = (!forward && contract.reverseNone) || contract.none;
  const each = (replies, status, error) => replies.map((reply) => ({ replies: [reply], status, error }));
  return [
    ...each(
      [found, json(200, JSON.stringify(found.body).replace("{", `{"url":"?k=${encodeURIComponent(KEY)}",`))],
      "ok",
    ),
    ...each(none, "no_match"),
    ...each(contract.rejected, "error", /^HTTP 4\d\d: \w|INVALID/),
    ...each([...GARBAGE.filter((reply) => !isAmong(none, reply)), ...(contract.garbage ?? [])], "error", FAULT),
    ...(forward ? (contract.kinds ?? []) : []).map(([changes, precision]) => ({
      replies: [json(200, contract.match(changes))],
      status: "ok",
      precision,
    })),
    ...contract.throttled.map((reply) => ({ replies: [reply, found], status: "ok" })),
  ];
}

async function checkSingle(t, contract, direction) {
  const { query, number } = { ...DIRECTIONS[direction], ...contract.queries?.[direction] };
  const cases = casesOf(contract, direction);
  const numberOf = ({ target, body }) => number(decodeURIComponent(target) + body);
  const asked = cases.map(() => 0);
  const server = await serve(t, (request) => {
    const n = numberOf(request);
    return cases[n].replies[asked[n]++] ?? cases[n].replies.at(-1);
  });
  const { longest = 2000, unaskable = [] } = contract;
  const neverSent = direction === "forward" ? ["x".repeat(longest + 1), ...unaskable] : [];
  const queries = [...cases.map((_, n) => query(n)), ...neverSent];
  const result = await ask(contract, direction, server, queries, ["--batch-size", 1, "--retries", 0]);
  const { rows, summary } = result;
  assertEnds(result, 1);

  for (const request of server.requests) {
    const expected = contract[direction](...[query(numberOf(request))].flat());
    assert.deepEqual(
      [request.method, request.body && JSON.parse(request.body)],
      expected.body ? ["POST", expected.body] : ["GET", ""],
    );
    assertRequest(contract, request, expected);
  }
  assert.deepEqual(column(rows, "status"), [...column(cases, "status"), ...neverSent.map(() => "error")]);
  assertPlace(contract, direction, rows[0]);
  assert.deepEqual(rows[0].raw, matchOf(contract, direction));
  for (const [n, { precision, error, replies }] of cases.entries()) {
    if (precision) assert.equal(rows[n].precision, precision, JSON.stringify(replies));
    if (error) assert.match(rows[n].error, error);
    // Several faults in a row look like an outage, after which they are asked again.
    if (error !== FAULT) assert.equal(asked[n], replies.length);
  }
  if (neverSent.length > 0) assert.match(rows[cases.length].error.replaceAll(",", ""), new RegExp(`${longest} char`));
  assert.equal(summary.throttled, contract.throttled.length);
}

const paramsOf = ({ params = [] }) => params.flatMap((param) => ["--param", param]);

/** The first reply is throttled. The second is short of an item, and backwards where items can be told apart. */
async function checkBatch(t, contract, direction) {
  const { query, number } = { ...DIRECTIONS[direction], ...contract.queries?.[direction] };
  const { batch } = contract;
  const kinds = ["match", "match", "none", "bad", "none"];
  const bodies = [];
  const server = await serve(t, async (request) => {
    const body = await (batch.body ?? (() => JSON.parse(request.body)))(request);
    bodies.push(body);
    if (request.number === 1) return contract.throttled[0];
    const items = batch.queries(body).map((item) => ({ ...item, kind: kinds[number(item.text)] }));
    // Where an absent item means no match, none can be lost.
    if (request.number === 2 && !batch.omitsMisses) items.shift();
    return { body: batch.reply(batch.joins ? items.reverse() : items, direction) };
  });
  const queries = kinds.map((_, n) => query(n));
  const result = await ask(contract, direction, server, queries, [
    ...paramsOf(batch),
    "--retries",
    1,
    "--linger",
    "200ms",
  ]);
  assertEnds(result, 1);

  const expected = batch[direction](queries);
  assertRequest(contract, server.requests[0], expected);
  assert.deepEqual([server.requests[0].method, bodies[0]], ["POST", expected.body]);
  assert.deepEqual(column(result.rows, "status"), ["ok", "ok", "no_match", "error", "no_match"]);
  for (const row of result.rows.slice(0, 2))
    assertPlace(contract, direction, row, { ...batch.place, ...(direction === "reverse" && batch.reversePlace) });
  assert.equal(result.summary.lookups, kinds.length);
  const askedAgain = bodies.slice(2).flatMap((body) => batch.queries(body).map(({ text }) => number(text)));
  assert.equal(askedAgain.includes(1), !batch.joins);
}

/** With batches where there are any, as by default, and without. */
async function checkStop(t, contract, reply, code, pattern) {
  for (const flags of contract.batch ? [paramsOf(contract.batch), ["--batch-size", 1]] : [[]]) {
    const server = await serve(t, () => reply);
    const result = await ask(contract, "forward", server, [DIRECTIONS.forward.query(1)], flags);
    assertEnds(result, code, pattern);
    assert.deepEqual([server.requests.length, result.rows], [1, []]);
  }
}

/** The value with one of its parts, at any depth, replaced. */
function spoiled(value, steps, junk) {
  const names = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (steps.length === 0 || names.length === 0) return junk;
  const name = names[steps[0] % names.length];
  return Object.assign(structuredClone(value), { [name]: spoiled(value[name], steps.slice(1), junk) });
}

function checkOddReplies(contract, direction, endpoint) {
  const junk = fc.oneof(fc.constantFrom(null, "", " ", [], {}, [null], -1, 1e9), fc.jsonValue({ maxDepth: 2 }));
  const property = fc.property(fc.array(fc.nat(), { maxLength: 7, size: "max" }), junk, (steps, value) => {
    const text = JSON.stringify(spoiled(matchOf(contract, direction), steps, value));
    const reply = { status: 200, headers: {}, text };
    assert.equal(endpoint.batch?.read(reply, []).answer?.length ?? 0, 0);
    const { answer } = endpoint.read(reply);
    if (!answer) return;
    const { lat, lng, precision, confidence = 0, partial = false, ...texts } = answer;
    assert.ok(Math.abs(lat) <= 90 && Math.abs(lng) <= 180 && PRECISIONS.includes(precision), text);
    assert.ok(confidence >= 0 && confidence <= 1 && typeof partial === "boolean", text);
    assert.match(texts.country_code ?? "FR", /^[A-Z]{2}$/);
    for (const field of Object.values(texts)) assert.match(field ?? "absent", /\S/);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
}

const CONTRACTS = await Promise.all(
  PROVIDERS.map(async (provider) => {
    const { default: contract } = await import(`./contracts/${provider.name}.js`);
    return [provider, { ...contract, name: provider.name }];
  }),
);

describe("the providers' contracts", { concurrency: 4 }, () => {
  for (const [provider, contract] of CONTRACTS) {
    const { name, spent = [], refused } = contract;
    for (const direction of Object.keys(DIRECTIONS).filter((one) => provider[one] ?? contract[one])) {
      test(`${name}, ${direction}: its requests, and each kind of reply`, (t) => checkSingle(t, contract, direction));
      test(`${name}, ${direction}: odd JSON gives a sound place or none`, () =>
        checkOddReplies(contract, direction, provider[direction]));
      if (provider[direction].batch ?? contract.batch?.[direction]) {
        test(`${name}, ${direction}: a batch misplaces nothing`, (t) => checkBatch(t, contract, direction));
      }
    }
    for (const reply of spent) {
      test(`${name}: a spent quota stops the run`, (t) => checkStop(t, contract, reply, 75, /quota is spent/));
    }
    for (const reply of refused) {
      test(`${name}: a refusal stops the run`, (t) => checkStop(t, contract, reply, 3, /refused/));
    }
  }
});

describe("what only some providers meet", () => {
  const named = (name) => PROVIDERS.find((provider) => provider.name === name);
  const addresses = (...texts) => texts.map((text) => ({ text, parts: {} }));
  const readBatch = (name, text, ...texts) =>
    named(name).forward.batch.read({ status: 200, headers: {}, text }, addresses(...texts));
  const kinds = ({ answer }) => answer.map((item) => item?.outcome.kind);

  test("a batch's reply that is a page or the wrong JSON is a fault", () => {
    for (const { name } of PROVIDERS.filter(({ forward }) => forward.batch)) {
      // Smarty's empty list says that nothing matched.
      for (const text of ["", "<h1>1,2,3</h1>", "{}", "null", name === "smarty" ? "[{}]" : "[]"])
        assert.equal(readBatch(name, text, "a").kind, "fault");
    }
  });

  test("an item that repeats another query, is cut short or is contradicted gets no entry", () => {
    const lines = ['"0","b, , , ","No_Match"', '"1","b","No_Match"', '"2","c","No_Match"', '"2","c","Tie"'];
    const cut = '"3","d","Match","Exact","D","-73.98,40.7';
    const census = readBatch("census", [...lines, cut].join("\n"), "a", "b", "c", "d");
    assert.deepEqual(kinds(census), [undefined, "answer", undefined, undefined]);
    const ban = readBatch("ban", "id,q,result_status\n0,b,not-found\n1,b,error\n2,c,not-fo", "a", "b", "c");
    assert.deepEqual(kinds(ban), [undefined, "fault", undefined]);
    const results = ["z", "b"].map((query) => ({ query, response: { results: [] } }));
    assert.deepEqual(kinds(readBatch("geocodio", JSON.stringify({ results }), "a", "b")), [undefined, "answer"]);
  });

  test("a national service is not asked for a foreign address", () => {
    const objects = (name) =>
      ["US", "PR", "FR", "RE"].map((country) => !!named(name).validate({ text: "abc", parts: {}, country }));
    assert.deepEqual(objects("census"), [false, false, true, true]);
    assert.deepEqual(objects("ban"), [true, true, false, false]);
    for (const name of ["geocodio", "smarty"]) assert.deepEqual(objects(name), [false, false, true, true]);
    for (const name of ["pdok", "postcodes-io"]) assert.deepEqual(objects(name), [true, true, true, true]);
  });

  test("in a geocodio batch of several countries, each address names its own", () => {
    const queries = ["CA", "MX", undefined].map((country) => ({ text: "a", parts: {}, country }));
    const { query, body } = named("geocodio").forward.batch.call(queries, { params: {} });
    assert.deepEqual([query.country, JSON.parse(body)], [undefined, ["a, Canada", "a, Mexico", "a"]]);
  });

  test("an address cannot break out of an upload", async () => {
    const text = 'a"\r\n--geosluice-boundary--\r\n1,b';
    const { addressFile } = await formOf(named("census").forward.batch.call(addresses(text), { params: {} }));
    assert.deepEqual(addressFile.rows, [["0", 'a" --geosluice-boundary-- 1,b', "", "", ""]]);
  });
});

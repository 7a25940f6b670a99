import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { enrich as enrichRows } from "../../dist/index.js";
import { Secrets } from "../../dist/util/secrets.js";
import { assertEnds } from "../support/assertions.js";
import { column, csvRows, until } from "../support/cli.js";
import { api, ids, pick } from "./api.js";

const MARK = "Zq81xWv3";
/** Prints a new token each time, and leaves a line in `runs`. */
const MINT = `echo >> runs; echo "${MARK}-$(($(wc -l < runs)))-x"`;
const BEARER = ["--header", "Authorization: Bearer {env:T}"];
const flagsFor = (command = MINT) => [...BEARER, "--secret-command", `T=${command}`];
const runsIn = (place) => (existsSync(place.path("runs")) ? place.read("runs").length : 0);
const REFUSED = { status: 401, body: "expired" };

/** Lets each token in `uses` times. `served` holds the requests that were let in. */
async function expiring(t, uses, decide = () => undefined) {
  const served = [];
  const server = await api(t, (request) => {
    const { authorization } = request.headers;
    if (served.filter(({ headers }) => headers.authorization === authorization).length >= uses) return REFUSED;
    served.push(request);
    return decide(request);
  });
  return Object.assign(server, { served });
}

test("each expiry costs one renewal, and no row, retry or second POST", async (t) => {
  for (const [uses, rows, flags] of [
    [40, 100, []],
    [3, 60, ["--body", "id={id}"]],
  ]) {
    const { enrich, place, served, requests } = await expiring(t, uses);
    const all = [...flagsFor(), ...flags, "--select", "p=path", "--select", "h=headers", "--summary", "s.json"];
    const result = await enrich("/{id}", all, ids(rows));
    assertEnds(result, 0);
    assert.ok(result.rows.length === rows && result.rows.every(({ id, p }) => p === `/${id}`));
    assert.deepEqual([served.length, runsIn(place)], [rows, Math.ceil(rows / uses)]);
    const summary = JSON.parse(place.read("s.json"));
    assert.deepEqual(pick([summary], "lookups", "requests", "retries"), [[rows, requests.length, 0]]);
    assert.ok(!result.stdout.includes(MARK));
  }
});

test("a token that expires with a 403 is renewed, whatever its words", async (t) => {
  for (const body of ["", "The security token included in the request is expired"]) {
    const first = `Bearer ${MARK}-1-x`;
    const { enrich, place } = await api(t, ({ headers, number }) =>
      number > 20 && headers.authorization === first ? { status: 403, body } : undefined,
    );
    assertEnds(await enrich("/{id}", flagsFor(), ids(30)), 0);
    assert.equal(runsIn(place), 2);
  }
});

test("a refusal that comes after the renewal causes no other", async (t) => {
  const { enrich, place, requests } = await api(t, async ({ path, headers }) => {
    if (path === "/1" || headers.authorization.includes("-2-")) return undefined;
    if (path === "/2") await until(() => requests.length >= 4);
    return REFUSED;
  });
  assertEnds(await enrich("/{id}", flagsFor(), ids(3)), 0);
  assert.equal(runsIn(place), 2);
});

test("a new token that is refused stops the run with 3", async (t) => {
  for (const [refuses, runs] of [
    [() => true, 1],
    [({ number }) => number > 5, 2],
  ]) {
    const { enrich, place } = await api(t, (request) => (refuses(request) ? REFUSED : undefined));
    const result = await enrich("/{id}", flagsFor(), ids(200));
    assertEnds(result, 3, /refused the key.*401/);
    assert.equal(runsIn(place), runs);
    assert.doesNotMatch(result.stdout, /,error,/);
  }
});

test("a row that every token is refused for is that row's error", async (t) => {
  const { enrich } = await api(t, ({ path }) => (path === "/7" ? REFUSED : undefined));
  assertEnds(await enrich("/{id}", flagsFor(), ids(200)), 1, /line 8: HTTP 401/, /199 ok/);
});

test("dedupe, the journal and the cache outlast a token, which is neither shown nor stored", async (t) => {
  for (const store of [
    ["-o", "out.csv"],
    ["--cache", "c.db"],
  ]) {
    const { enrich, place, served } = await expiring(t, 4);
    const flags = [...flagsFor(), ...store, "--fields", "+raw", "--log-level", "debug"];
    const input = `${ids(12)}1\n`;
    const first = await enrich("/{id}", [...flags, "--max-lookups", 6], input);
    assertEnds(first, 75);
    const files = readdirSync(place.cwd).map(place.read);
    const dry = await enrich("/{id}", [...flags, "--dry-run"], input);
    assertEnds(dry, 0, /look-ups: +6\n/);
    assert.equal(runsIn(place), 2);
    assertEnds(await enrich("/{id}", flags, input), 0);
    assert.equal(served.length, 12);
    for (const text of [first.stdout, first.stderr, dry.stderr, ...files]) assert.ok(!text.includes(MARK), text);
  }
});

test("two commands share no cached answer, but a job goes on when its variable becomes a command", async (t) => {
  const { enrich, requests } = await api(t);
  for (const name of ["alder", "birch"])
    await enrich("/{id}", [...flagsFor(`echo ${name}`), "--cache", "c.db"], ids(1));
  assert.equal(requests.length, 2);
  assertEnds(await enrich("/{id}", [...BEARER, "-o", "o.csv", "--max-lookups", 2], ids(3), { T: MARK }), 75);
  assertEnds(await enrich("/{id}", [...flagsFor(), "-o", "o.csv"], ids(3), { T: MARK }), 0);
  assert.equal(requests.length, 5);
  assert.equal(requests[4].headers.authorization, `Bearer ${MARK}-1-x`);
});

test("a secret is escaped for its place, and no cell reaches its command", async (t) => {
  const { enrich, requests, place } = await api(t);
  const commands = ["--secret-command", `A=cat > seen; env >> seen; echo 'a&"b'`, "--secret-command", "B=echo {id}"];
  const result = await enrich(
    "/?a={env:A}",
    [...commands, "--body", '["{env:A}","{env:B}","{id}"]'],
    "id\ncell-{env:A}\n",
  );
  assertEnds(result, 0);
  assert.deepEqual(pick(requests, "target", "body"), [["/?a=a%26%22b", '["a&\\"b","{id}","cell-{env:A}"]']]);
  assert.doesNotMatch(place.read("seen"), /cell-/);
});

test("a POST that was carried out is not repeated when the token expires before its result is fetched", async (t) => {
  const redirect = { status: 303, headers: { location: "/result" } };
  const { enrich, served } = await expiring(t, 3, ({ method }) => (method === "POST" ? redirect : undefined));
  const { rows } = await enrich("/", [...flagsFor(), "--body", "id={id}", "--concurrency", 1], ids(3));
  assert.deepEqual(column(rows, "http_status"), ["ok", "error", "ok"]);
  assert.deepEqual(column(served, "body").filter(Boolean), ["id=1", "id=2", "id=3"]);
});

test("a command that gives no secret is a clear mistake, and nothing is sent", async (t) => {
  const { enrich, requests } = await api(t);
  for (const [command, message, ...flags] of [
    ["echo please log in >&2; exit 4", /T: the command failed with exit code 4 \(please log in\); try it/],
    [`echo ${MARK}; echo bad ${MARK} and ${MARK}${MARK}x >&2; false`, /\(bad \[redacted\] and /],
    [`echo ${MARK}${MARK} >&2; false`, /exit code 1 \(\[redacted\]\)/],
    ["no-such-program-at-all", /exit code 127 .*not found/],
    ["true", /printed nothing/],
    [`echo ${MARK}; echo more`, /printed several lines/],
    [`yes ${MARK}`, /printed too much/],
    [`printf '${MARK}\\001'`, /control character/],
    ["sleep 600 | cat", /did not end within 200 ?ms \(--timeout\)/, "--timeout", "200ms"],
  ]) {
    const result = await enrich("/{id}", [...flagsFor(command), ...flags], ids(1));
    assertEnds(result, 2, message);
    assert.ok(!result.stderr.includes(MARK), result.stderr);
  }
  assert.equal(requests.length, 0);
});

test("a mistaken --secret-command is found before it runs", async (t) => {
  const { enrich, place } = await api(t);
  for (const [flags, message] of [
    [["--secret-command", `T=${MINT}`], /nothing uses it; write \{env:T\}/],
    [[...flagsFor(), "--secret-command", "T=true"], /given twice/],
    [["--secret-command", `login --with ${MARK}=1`], /needs a name and a command/],
    [["--secret-command", `login ${MARK}`], /NAME=VALUE/],
    [flagsFor(""), /needs a name and a command/],
    [[...flagsFor(), "--url", "{env:T}/{id}"], /cannot name the host/],
  ]) {
    const result = await enrich("/{id}", flags, ids(1));
    assertEnds(result, 2, message);
    assert.ok(!result.stderr.includes(MARK), result.stderr);
  }
  assert.equal(runsIn(place), 0);
});

test("a renewal that fails stops with 3, and the next run pays for the rest", async (t) => {
  const { enrich, place, served } = await expiring(t, 6);
  const flags = ["-o", "out.csv"];
  assertEnds(
    await enrich("/{id}", [...flagsFor(`test ! -e runs && { ${MINT}; }`), ...flags], ids(10)),
    3,
    /exit code 1/,
  );
  assertEnds(await enrich("/{id}", [...flagsFor(), ...flags], ids(10)), 0);
  assert.equal(served.length, 10);
  assert.deepEqual(column(csvRows(place.read("out.csv")), "http_status"), Array(10).fill("ok"));
});

test("an interrupt ends a command that hangs, at the start or in a renewal", async (t) => {
  for (const hangsAt of [1, 2]) {
    const { url, place } = await expiring(t, 1);
    const command = `${MINT}; test $(wc -l < runs) -lt ${hangsAt} || sleep 600`;
    const { child, done } = place.start(["enrich", "--url", `${url}/{id}`, ...flagsFor(command), "--timeout", "1h"]);
    child.stdin.end(ids(50));
    await until(() => runsIn(place) === hangsAt);
    child.kill("SIGINT");
    assertEnds(await done, 130);
  }
});

test("--config and the library take the commands as an object", async (t) => {
  const { url, enrich, place, requests } = await api(t);
  const options = { header: { "X-T": "{env:T}" }, secretCommand: { T: "echo a=b" } };
  place.write("c.json", JSON.stringify(options));
  assertEnds(await enrich("/{id}", ["--config", "c.json"], ids(1)), 0);
  for await (const row of enrichRows([{ id: 1 }], { url: `${url}/{id}`, ...options }))
    assert.equal(row.http_status, "ok");
  assert.deepEqual(column(column(requests, "headers"), "x-t"), ["a=b", "a=b"]);
  assert.equal(process.env.T, undefined);
});

test("a long run forgets its oldest tokens, but no secret that is still in use", () => {
  const secrets = new Secrets();
  secrets.add("fixed-secret");
  for (let turn = 0; turn < 100; turn++) {
    secrets.rotate(() => {
      for (const secret of [`token-${turn}-x`, "same-every-time", ...(turn === 0 ? ["fixed-secret"] : [])])
        secrets.add(secret);
    });
  }
  const text = "token-0-x token-98-x token-99-x same-every-time fixed-secret";
  assert.equal(secrets.redactData(text), `token-0-x${" [redacted]".repeat(4)}`);
});

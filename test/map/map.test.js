import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { ABC, addresses, column, csvRows, folder, jsonRows, until } from "../support/cli.js";
import { steadyClock } from "../support/clock.js";
import { serve } from "../support/server.js";

const PRELUDE = `import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
const note = (text) => appendFileSync("notes", text + "\\n");\n`;

function project(code, input = ABC) {
  const place = folder({ "fn.mjs": PRELUDE + code, in: input, notes: "" });
  const args = (flags) => ["map", "in", "--fn", "fn.mjs", ...flags.split(" ").filter(Boolean)];
  const notes = () => place.read("notes").split("\n").filter(Boolean);
  return {
    ...place,
    notes,
    map: (flags = "", env = {}) => place.run(args(flags), { env }),
    begin: (flags) => place.start(args(flags)),
  };
}
const ids = (count) => Array.from({ length: count }, (_, index) => String(index + 1));

test("200 waiting chunks run 32 at a time and keep their order; one that throws after yielding leaves no duplicate", async () => {
  const code = `let running = 0, peak = 0, thrown = false;
    export default async function* ({ values, chunkIndex }) {
      peak = Math.max(peak, ++running);
      while (peak < 32) await sleep(1);
      await sleep(20);
      running--;
      yield* values;
      if (chunkIndex === 7 && !thrown) { thrown = true; throw new Error("busy"); }
    }
    export const teardown = () => note(peak);`;
  const { map, notes } = project(code, addresses(1000));
  const result = await map("--batch-size 5");
  assertEnds(result, 0, /chunk 7, rows 35-39 failed: .*fn.mjs, line \d+\); trying again/);
  assert.deepEqual(column(result.rows, "id"), ids(1000));
  assert.deepEqual(notes(), ["32"]);
});

test("hooks surround each bundle, which has a state of its own", async () => {
  const code = `export const setup = ({ params }) => note("setup " + params.a);
    export const startBundle = async ({ state }) => { await sleep(5); state.seen = []; };
    export default async function ({ values, state, chunkIndex, inputRange }) {
      await sleep(50 - 10 * chunkIndex);
      state.seen.push(values.length);
      return [{ what: chunkIndex + ":" + inputRange.start + "-" + inputRange.end }];
    }
    export function* finishBundle({ state, bundleIndex }) { yield { what: bundleIndex + "=" + state.seen.sort().join("+") }; }
    export const teardown = () => note("teardown");`;
  const { map, notes } = project(code, addresses(7));
  const result = await map("--bundle-size 3 --batch-size 2 --param a=b=c");
  assert.deepEqual(column(result.rows, "what"), ["0:0-2", "1:2-3", "0=1+2", "2:3-5", "3:5-6", "1=1+2", "4:6-7", "2=1"]);
  assert.deepEqual(notes(), ["setup b=c", "teardown"]);
});

test("logs name their chunk and obey the level, and console.log stays out of the rows", async () => {
  const code = `console.log("loading"); setInterval(() => {}, 1000);
    export default ({ values, log }) => { console.log("noise"); log.info("hello", 1); log.debug("hidden"); return values; }`;
  const { map } = project(code);
  const result = await map();
  assertEnds(result, 0, /\[partition 0, chunk 0, rows 0-2\] hello 1/, /noise/);
  assert.equal(result.stdout, ABC);
  assert.doesNotMatch(result.stderr, /hidden/);
  const lines = jsonRows((await map("--log-format json --log-level debug")).stderr.replace(/^[a-z]+\n/gm, ""));
  const { partitionIndex, chunkIndex, inputRange } = lines.find(({ level }) => level === "debug");
  assert.deepEqual([partitionIndex, chunkIndex, inputRange], [0, 0, { start: 0, end: 3 }]);
});

const FAILURES = [
  ["too few values", "export default () => [1]", "--into n", /chunk 0, rows 0-2 failed: it gave 1 values for 3 rows/],
  ["a wrong type", "export default () => [{ n: 'x' }]", "--schema n:integer", /rows 0-2.*"n" is "x".*integer/],
  ["a stray column", "export default () => [{ n: 1, m: 2 }]", "--schema n:integer", /"m" is not in the schema/],
  ["no result", "export default async () => {}", "", /chunk 0.*neither yielded nor returned an array\. /],
  ["a throw", "export default () => { throw 'boom' }", "--retries 0", /chunk 0, rows 0-2 failed: boom.*in, line 2/],
  ["a hang", "export default () => new Promise(() => {})", "--retries 0 --timeout 100ms", /rows 0-2.*timed out/],
  ["an endless loop", "export default () => { for (;;); }", "--timeout 100ms", /chunk 0, rows 0-2.*endless loop/],
  [
    "a stray rejection",
    "export default async () => { Promise.reject(7); await sleep(99); return [] }",
    "",
    /chunk 0.*7/,
  ],
  [
    "a failing setup",
    "export const setup = () => { throw Error('no db') }; export default () => []",
    "",
    /setup.*no db/,
  ],
];
for (const [name, code, flags, message] of FAILURES) {
  test(`${name} exits 1 and says where`, async () => {
    const { map, notes } = project(`${code}; export const teardown = () => note("down");`);
    assertEnds(await map(flags), 1, message);
    assert.deepEqual(notes(), name === "an endless loop" ? [] : ["down"]);
  });
}

test("a module that does not load exits 2", async () => {
  assertEnds(await project("export default (;").map(), 2, /fn.mjs does not load.*line 4/);
  assertEnds(await project("export const x = 1").map(), 2, /no default function/);
});

test("a failed chunk keeps its rows in column mode, and stops a table after the rows before it", async () => {
  const code = "export default ({ values, chunkIndex }) => { if (chunkIndex === 1) throw Error('no'); return values; }";
  const { map } = project(code);
  const appended = await map("--batch-size 1 --retries 0 --from id --into copy");
  assertEnds(appended, 1);
  assert.deepEqual(column(appended.rows, "copy"), ["1", "", "3"]);
  const table = await map("--batch-size 1 --retries 0");
  assertEnds(table, 1);
  assert.deepEqual(column(table.rows, "id"), ["1"]);
});

test("an unreadable row is reported and never reaches the function", async () => {
  const { map } = project("export default ({ values }) => values", "id,name\n1,Oak\n2,Elm, Inc\n3,Ash\n");
  const appended = await map("--from id --into copy");
  assertEnds(appended, 1, /line 3.*Elm, Inc/);
  assert.deepEqual(column(appended.rows, "copy"), ["1", "", "3"]);
  assertEnds(await map(), 1, /line 3.*Elm, Inc/);
});

test("a column that first appears late is named", async () => {
  const code = "export default async ({ values: [row] }) => [row.id === '3' ? await sleep(200, { late: 1 }) : row]";
  const { map } = project(code);
  assertEnds(await map("--bundle-size 1"), 2, /"late"/);
  assert.equal((await map("--bundle-size 1 --to ndjson")).rows[2].late, 1);
});

test("numbers keep their digits on the way through", async () => {
  const line = '{"id":9007199254740993,"price":1.10,"at":{"n":12345678901234567890}}\n';
  assert.equal(
    (await project("export default ({ values }) => values.map((row) => ({ ...row }))", line).map()).stdout,
    line,
  );
});

const STOPPABLE = `export default function ({ values, chunkIndex }) {
  if (chunkIndex === 3 && !existsSync("mended")) throw Error("no");
  note(chunkIndex);
  return values;
}`;

async function chunksRunAgain(code, change) {
  const place = project(code, addresses(4));
  const flags = "-o out.csv --batch-size 1 --bundle-size 2 --concurrency 1 --retries 0";
  assertEnds(await place.map(flags), 1, /run the same command/);
  place.write("mended", "");
  place.write("notes", "");
  assertEnds(await place.map(`${flags} ${change?.(place) ?? ""}`), 0);
  assert.deepEqual(column(csvRows(place.read("out.csv")), "id"), ids(4));
  const chunks = place.notes().join("");
  // A run that used none of the journal is another job, and leaves it alone.
  assert.equal(existsSync(place.path("out.csv.resume")), chunks === "0123");
  return chunks;
}

test("a resumed run repeats only what is unfinished or changed", async () => {
  assert.equal(await chunksRunAgain(STOPPABLE), "3");
  assert.equal(await chunksRunAgain(`${STOPPABLE}; export function finishBundle() {}`), "23");
  assert.equal(await chunksRunAgain(STOPPABLE, () => "--param a=1"), "0123");
  assert.equal(await chunksRunAgain(STOPPABLE, ({ write, read }) => write("fn.mjs", `${read("fn.mjs")};`)), "0123");
  assert.equal(
    await chunksRunAgain(STOPPABLE, ({ write, read }) => write("in", read("in").replace("2 L", "9 L"))),
    "13",
  );
});

test("a signal aborts the function, runs teardown, and keeps no half chunk", async () => {
  const code = `export default async function* ({ values, signal }) {
      yield values[0];
      note("in");
      if (!existsSync("mended")) await sleep(60_000, 0, { signal }).catch(() => {});
      if (!signal.aborted) yield* values.slice(1);
    }
    export const teardown = ({ signal }) => note("down " + signal.aborted);`;
  const { begin, map, notes, read, write } = project(code);
  const { child, done } = begin("-o out.csv");
  await until(() => notes().length > 0);
  child.kill("SIGTERM");
  assertEnds(await done, 143);
  assert.deepEqual(notes(), ["in", "down false"]);
  write("mended", "");
  assertEnds(await map("-o out.csv"), 0);
  assert.equal(read("out.csv"), ABC);
});

test("http sits out throttling beyond --timeout, returns a 4xx, and is not asked again by a retried chunk", async (t) => {
  const server = await serve(t, ({ number, path }) =>
    number === 1
      ? { status: 429, headers: { "retry-after": "1" } }
      : { status: path === "/2" ? 404 : 200, body: { path } },
  );
  const code = `let thrown = false;
    export default async function* ({ values, http, params }) {
      for (const id of values) { const reply = await http(params.url + "/" + id); yield reply.status + (await reply.json()).path; }
      if (!thrown) { thrown = true; throw Error("once"); }
    }`;
  const { map } = project(code);
  const flags = `--from id --into got --concurrency 1 --timeout 700ms --param url=${server.url}`;
  const { env } = steadyClock();
  const result = await map(flags, env);
  assertEnds(result, 0);
  assert.deepEqual(column(result.rows, "got"), ["200/1", "404/2", "200/3"]);
  assert.deepEqual(column(server.requests, "path"), ["/1", "/1", "/2", "/3"]);
  assertEnds(await map(`${flags} --max-lookups 2`, env), 75, /--max-lookups 2/);
  assert.equal(server.requests.length, 6);
});

test("a cap below the number of chunks in flight is spent in full, so that repeated runs end", async (t) => {
  const server = await serve(t, () => ({ body: {} }));
  const code = "export default async ({ values, http, params }) => [(await http(params.url + values[0])).status]";
  const { map } = project(code);
  const flags = `--from id --into got --batch-size 1 --max-lookups 1 -o out.csv --param url=${server.url}/`;
  for (const exit of [75, 75, 0]) assertEnds(await map(flags), exit);
  assert.deepEqual(column(server.requests, "path").sort(), ["/1", "/2", "/3"]);
});

test("a POST that meets a fault is sent once", async (t) => {
  const server = await serve(t, () => ({ status: 503 }));
  const code = "export default async ({ http, params }) => [await http(params.url, { method: 'POST', body: 'x' })]";
  assertEnds(await project(code).map(`--param url=${server.url}`), 1, /chunk 0.*503/);
  assert.equal(server.requests.length, 1);
});

test("a filter may not replace its input", async () => {
  const { map, read } = project("export default ({ values }) => values.slice(1)");
  assertEnds(await map("-o in"), 2, /also an input/);
  assert.equal(read("in"), ABC);
});

test("column mode gives a long decimal back with all its digits, and never another number's", async () => {
  const [long, twin] = ["12345678901234567890.123456789", "12345678901234567890.987"];
  const yielded = async (body, flags, row) => {
    const place = project(`export default ({ values }) => values.map((v) => (${body}))`, `${row}\n`);
    return /"out":(.*)\}\n/.exec((await place.map(`--into out ${flags}`)).stdout)[1];
  };
  assert.equal(await yielded("v", "--from a", `{"a":${long},"b":${twin}}`), long);
  assert.equal(
    await yielded("[v[0], String(v[0]), v[0] * 0]", "--from a", `{"a":[${long}]}`),
    `[${long},"12345678901234567000",0]`,
  );
  assert.equal(
    await yielded("{ ...v, c: v.a }", "", `{"a":${long},"b":${twin}}`),
    `{"a":${long},"b":${twin},"c":12345678901234567000}`,
  );
  assert.equal(await yielded("Math.round(v)", "--from a --schema integer", '{"a":5.0000000000000000001}'), "5");
});

test("an object among the params of --config arrives as its JSON", async () => {
  const place = folder({
    "fn.mjs": "export default ({ params }) => [params]",
    "job.json": JSON.stringify({ param: { weights: { a: 1 }, steps: [{ b: 2 }], tags: ["x", "y"] } }),
  });
  const { rows } = await place.run(["map", "--fn", "fn.mjs", "--config", "job.json"], { input: ABC });
  assert.deepEqual(rows, [{ weights: '{"a":1}', steps: '[{"b":2}]', tags: "x,y" }]);
});

test("a mistake in the code is shown with its line and not retried, but a failure of the network is retried", async () => {
  const code = (statement) => `export default ({ values }) => { note("call");\n  ${statement};\n}`;
  const mistaken = project(code("values[0].name.trim()"));
  const result = await mistaken.map();
  assertEnds(result, 1, /fn.mjs, line 5\).*\n {2}5 \| values\[0\].name.trim\(\);\n/);
  assert.doesNotMatch(result.stderr, /one row/);
  assert.deepEqual(mistaken.notes(), ["call"]);
  const withKeys = await project(code('nope("/?token=s3cret", { apiKey: "s3cret" }, "s3cret0123456789ab")')).map();
  assertEnds(withKeys, 1, /5 \| nope\(/);
  assert.doesNotMatch(withKeys.stderr, /s3cret/);
  const offline = project(code('throw new TypeError("fetch failed")'));
  assertEnds(await offline.map("--retries 1"), 1, /trying again/);
  assert.deepEqual(offline.notes(), ["call", "call"]);
});

test("a function that expects one row is told that it gets a chunk", async () => {
  for (const code of ["(row) => row.id.trim()", "async (row) => ({ ...row })", "function* (row) { yield { ...row } }"])
    assertEnds(await project(`export default ${code}`).map(), 1, /does not get one row, but a chunk/);
});

test("--from and --keep take patterns, which also fit the columns that the function adds", async () => {
  const { map } = project("export default ({ values }) => values.map((row) => ({ ...row, n_1: 1, n_2: 2 }))");
  assert.deepEqual((await map("--keep id,n_*")).rows[0], { id: "1", n_1: "1", n_2: "2" });
  assert.deepEqual(Object.keys((await map("--keep !address,!n_1")).rows[0]), ["id", "n_2"]);
  const echo = project("export default ({ values }) => values");
  assert.equal((await echo.map("--from !id --into copy")).rows[0].copy, "1 Alder Way");
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEnds } from "../support/assertions.js";
import { csvRows, ROOT } from "../support/cli.js";
import { api, pick } from "./api.js";

const page = readFileSync(join(ROOT, "docs/enrich.md"), "utf8");
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(([, text]) => text);
const [GET, POST, RENEWED] = blocks("sh");

async function runExample(example, { url, place }) {
  place.write("firms.csv", blocks("csv")[0]);
  const shell = example.replace(/^geosluice/, '"$@"').replaceAll("https://api.example.com", url);
  assert.doesNotMatch(shell.replaceAll(url, ""), /:\/\//);
  const result = await place.run([], { shell, env: { TOKEN: "t0ken-for-the-example" } });
  assertEnds(result, 0);
  return result;
}

test("the manual's GET", async (t) => {
  const server = await api(t, () => ({ body: { size: { staff: 12 }, offices: [{ city: "Exampleton" }] } }));
  const { rows } = await runExample(GET, server);
  assert.deepEqual(pick(server.requests, "method", "target"), [["GET", "/firms/7"]]);
  assert.deepEqual(pick(rows, "staff", "city", "http_status"), [["12", "Exampleton", "ok"]]);
});

test("the manual's POST with a bearer token", async (t) => {
  const server = await api(t, () => ({ body: { score: 0.9 } }));
  await runExample(POST, server);
  assert.deepEqual(pick(server.requests, "method", "target", "body"), [["POST", "/match", '{"q":"Alder & Sons"}']]);
  assert.equal(server.requests[0].headers.authorization, "Bearer t0ken-for-the-example");
  assert.deepEqual(pick(csvRows(server.place.read("matched.csv")), "name", "score"), [["Alder & Sons", "0.9"]]);
});

test("the manual's token from a command", async (t) => {
  const server = await api(t, () => ({ body: { size: { staff: 12 } } }));
  server.place.write("token.txt", "t0ken-from-the-file\n");
  await runExample(RENEWED, server);
  assert.equal(server.requests[0].headers.authorization, "Bearer t0ken-from-the-file");
});

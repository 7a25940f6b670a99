// Reads the providers' recorded replies in FOLDER/providers/replies and more-replies, and compares each with what its index expects.
// With --show, prints what was read from each.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse } from "csv-parse/sync";
import { PROVIDERS } from "../dist/geocode/providers/index.js";

const [folder, flag] = process.argv.slice(2);
if (!folder) {
  console.error("Usage: node .ci/replies.js FOLDER [--show]");
  process.exit(2);
}
const load = (file) => readFileSync(resolve(folder, "providers", file), "utf8");
const ENTRIES = ["replies", "more-replies"].flatMap((name) =>
  JSON.parse(load(`${name}/index.json`)).map((entry) => ({ ...entry, file: `${name}/${entry.file}` })),
);

const STATUSES = {
  rejected: "bad_request",
  fault: "server_error",
  throttled: "throttled",
  quota_spent: "quota_spent",
  key_refused: "refused",
};

/** The queries that a batch's reply answers, as far as it tells. */
function queriesOf(provider, text) {
  if (provider === "census" || provider === "ban") {
    const rows = parse(text, { relax_column_count: true, from: provider === "ban" ? 2 : 1 });
    return rows.sort(([a], [b]) => a - b).map(([, query]) => query);
  }
  const { batch, batchItems, results } = JSON.parse(text);
  return Object.values(batch ?? batchItems ?? results).map(({ query = "" }) => query);
}

/** The reading for each query that the reply answers; none for an endpoint that is never called. */
function read({ provider, file, direction, http_status: status }) {
  if (provider === "azure" && file.includes("/v1-")) return undefined;
  const endpoint = PROVIDERS.find(({ name }) => name === provider)[direction === "reverse" ? "reverse" : "forward"];
  const reply = { status, headers: {}, text: load(file) };
  if (direction !== "batch") return [endpoint.read(reply)];
  const queries = status === 200 ? queriesOf(provider, reply.text).map((text) => ({ text, parts: {} })) : [];
  const outcome = endpoint.batch.read(reply, queries);
  return outcome.kind === "answer" ? outcome.answer.map((item) => item?.outcome) : [outcome];
}

function summarise(reading) {
  const { lat = null, lng = null } = reading.answer ?? {};
  return { status: STATUSES[reading.kind] ?? (reading.answer ? "ok" : "no_match"), lat, lng };
}

const counts = { right: 0, wrong: 0, skipped: 0 };
for (const entry of ENTRIES) {
  const { file, expect } = entry;
  const readings = read(entry);
  if (!readings) {
    counts.skipped++;
    console.log(`skipped ${file}: an endpoint that geosluice does not call`);
    continue;
  }
  const got = readings.includes(undefined) ? { status: "an unanswered query" } : summarise(readings[0]);
  const right = Object.keys(expect).every((name) => got[name] === expect[name]);
  counts[right ? "right" : "wrong"]++;
  if (!right) console.log(`WRONG ${file}: expected ${JSON.stringify(expect)}, got ${JSON.stringify(got)}`);
  if (flag === "--show") console.log(file, JSON.stringify(readings.map((reading) => reading?.answer ?? reading)));
}
console.log(`Recorded replies: ${counts.right} right, ${counts.wrong} wrong, ${counts.skipped} skipped`);
process.exitCode = counts.wrong > 0 || counts.right === 0 ? 1 : 0;

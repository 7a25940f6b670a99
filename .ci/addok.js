// Checks the real command against an addok server, which it starts with its own Redis and loads with a BAN register.
// addok.sh installs what it needs.

import { execFileSync, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { metresBetween } from "../dist/util/geo.js";
import { BIN, ENV, folder, jsonRows, ROOT, until } from "../test/support/cli.js";
import { seededRandom } from "../test/support/random.js";
import { freePort, redis } from "../test/support/redis.js";

const SAMPLE = 300;
const NEAR_METRES = 100;
const MIN_PERCENT = 90;

const [data] = process.argv.slice(2);
if (!data) {
  console.error("Usage: node .ci/addok.js FOLDER");
  process.exit(2);
}
const work = folder();
const onExit = (stop) => process.on("exit", stop);
for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** addok takes one document for each street, with its house numbers. */
function streetDocuments() {
  const register = parse(gunzipSync(readFileSync(join(data, "adresses-75.csv.gz"))), { columns: true, delimiter: ";" });
  const streets = new Map();
  for (const row of register) {
    const id = row.id.split("_", 2).join("_");
    const point = { lat: Number(row.lat), lon: Number(row.lon) };
    const place = {
      postcode: row.code_postal,

      city: "Paris",
      context: "75, Paris, Île-de-France",
    };
    if (!streets.has(id))
      streets.set(id, { id, type: "street", name: row.nom_voie, ...place, ...point, housenumbers: {} });
    streets.get(id).housenumbers[`${row.numero} ${row.rep}`.trim()] = { id: row.id, ...point };
  }
  return [...streets.values()].map((street) => `${JSON.stringify(street)}\n`).join("");
}

async function startAddok() {
  const { url: REDIS_URL } = await redis({ after: onExit });
  const env = { ...ENV, REDIS_URL, ADDOK_CONFIG_MODULE: join(ROOT, "bench/peers/addok_config.py") };
  work.write("streets.ndjson", streetDocuments());
  for (const step of [["batch", "streets.ndjson"], ["ngrams"]]) execFileSync("addok", step, { cwd: work.cwd, env });
  const port = await freePort();
  const server = spawn("addok", ["serve", "--host", "127.0.0.1", "--port", port], {
    cwd: work.cwd,
    env,
    stdio: "ignore",
  });
  onExit(() => server.kill("SIGKILL"));
  let isUp = false;
  await until(() => {
    if (server.exitCode !== null) throw new Error("addok did not start.");
    const probe = connect(port, "127.0.0.1", () => {
      isUp = true;
      probe.destroy();
    }).on("error", () => {});
    return isUp;
  });
  return `http://127.0.0.1:${port}`;
}

function sampleQueries() {
  const all = parse(readFileSync(join(data, "queries.csv")), { columns: true });
  const random = seededRandom("addok");
  return Array.from({ length: SAMPLE }, () => all.splice(Math.floor(random() * all.length), 1)[0]).map((row) => ({
    address: `${row.street}, ${row.postcode} ${row.city}`,
    lat: Number(row.latitude),
    lng: Number(row.longitude),
  }));
}

const url = await startAddok();

/** `isBatched` says which of the server's calls must have answered. */
function check(title, args, queries, isBatched) {
  const flags = [
    "--provider",
    "ban",
    "--base-url",
    url,
    "--select",
    "postcode=properties.postcode",
    "--fields",
    "+raw,postcode",
  ];
  // The server takes one request at a time.
  const pace = ["--concurrency", "1", "--quiet", ...(isBatched ? [] : ["--batch-size", "1"])];
  const input = queries.map((row) => `${JSON.stringify(row)}\n`).join("");
  const rows = jsonRows(
    execFileSync(process.execPath, [BIN, ...args, ...flags, ...pace], { input, env: ENV, encoding: "utf8" }),
  );
  if (rows.length !== queries.length)
    throw new Error(`${title}: ${queries.length} rows went in and ${rows.length} came out.`);
  if (rows.some((row) => "result_label" in row.geo_raw !== isBatched))
    throw new Error(`${title}: the other call answered.`);
  const near = rows.filter(
    (row) =>
      row.geo_status === "ok" &&
      row.postcode === row.geo_postcode &&
      metresBetween(row, { lat: row.geo_lat, lng: row.geo_lng }) <= NEAR_METRES,
  );
  const percent = (100 * near.length) / rows.length;
  console.log(
    `${title}: ${near.length} of ${rows.length} within ${NEAR_METRES} m (${percent.toFixed(1)}%, at least ${MIN_PERCENT}% needed)`,
  );
  if (percent < MIN_PERCENT) process.exitCode = 1;
  return rows;
}

const sample = sampleQueries();
const geocode = ["geocode", "--address", "address"];
check("geocode, single calls", geocode, sample, false);
check("geocode, batches", geocode, sample, true);
check("reverse, single calls", ["reverse"], sample, false);
check("reverse, batches", ["reverse"], sample, true);
const accented = { address: "1 avenue du Général Lemonnier, 75001 Paris", lat: 48.8613, lng: 2.3301 };
const [{ geo_formatted: label }] = check("a batch of one row with accents", geocode, [accented], true);
if (!label?.includes("Général")) throw new Error(`The accents did not come back: ${label}`);
// Redis and addok would keep this process alive.
process.exit();

// Checks the real command against a Nominatim server, on addresses from the extract that the server imported.
// The addresses and their positions come from the extract's own tags and geometry, by way of osmium.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { roughKm } from "../dist/geocode/gazetteer/distance.js";
import { seededRandom } from "../test/support/random.js";

const COMMAND = fileURLToPath(new URL("../bin/geosluice.js", import.meta.url));
const SAMPLE = 200;
const NEAR_METRES = 50;
const MIN_PERCENT = 90;

const [extract, url] = process.argv.slice(2);
if (!url) {
  console.error("Usage: node .ci/nominatim.js EXTRACT URL");
  process.exit(2);
}

function jsonLines(command, args, options) {
  const output = execFileSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 29, ...options });
  return output
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

function middle({ coordinates }, axis) {
  const values = coordinates.flat(3).filter((_, index) => index % 2 === axis);
  return Number(((Math.min(...values) + Math.max(...values)) / 2).toFixed(7));
}

/** Every address with a number, a street and a town, once. */
function readAddresses() {
  const format = ["--output-format", "geojsonseq", "--format-option", "print_record_separator=false"];
  const features = jsonLines("osmium", ["export", extract, "--geometry-types", "point,polygon", ...format]);
  const addresses = new Map();
  for (const { properties, geometry } of features) {
    const [number, street, city, postcode] = ["housenumber", "street", "city", "postcode"].map(
      (key) => properties[`addr:${key}`],
    );
    if (!number || !street || !city) continue;
    const address = `${street} ${number}, ${postcode ? `${postcode} ` : ""}${city}`;
    if (!addresses.has(address)) {
      addresses.set(address, { address, street, lat: middle(geometry, 1), lng: middle(geometry, 0) });
    }
  }
  return [...addresses.values()];
}

function sampleOf(addresses) {
  if (addresses.length < SAMPLE) throw new Error(`${extract} has ${addresses.length} addresses, not ${SAMPLE}.`);
  const random = seededRandom("nominatim");
  return Array.from({ length: SAMPLE }, () => addresses.splice(Math.floor(random() * addresses.length), 1)[0]);
}

function check(claim, args, sample, isRight) {
  const flags = ["--provider", "nominatim", "--base-url", url, "--fields", "+street", "--quiet"];
  const rows = jsonLines(process.execPath, [COMMAND, ...args, ...flags], {
    input: sample.map((row) => `${JSON.stringify(row)}\n`).join(""),
    env: { ...process.env, no_proxy: "127.0.0.1" },
  });
  if (rows.length !== SAMPLE) throw new Error(`${args[0]}: ${SAMPLE} rows went in and ${rows.length} came out.`);
  const wrong = rows.filter((row) => row.geo_status !== "ok" || !isRight(row));
  const percent = (100 * (SAMPLE - wrong.length)) / SAMPLE;
  console.log(
    `${args[0]}: ${SAMPLE - wrong.length} of ${SAMPLE} ${claim} (${percent}%, at least ${MIN_PERCENT}% needed)`,
  );
  for (const row of wrong) console.log(`  ${row.address} -> ${row.geo_formatted ?? row.geo_status}`);
  if (percent < MIN_PERCENT) process.exitCode = 1;
}

const sample = sampleOf(readAddresses());
const isNear = (row) => 1000 * roughKm(row.lat, row.lng, row.geo_lat, row.geo_lng) <= NEAR_METRES;
check(`within ${NEAR_METRES} m`, ["geocode", "--address", "address"], sample, isNear);
check("on their own street", ["reverse"], sample, (row) => row.geo_street === row.street);

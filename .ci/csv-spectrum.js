// Passes each case in FOLDER/csv-spectrum through the command, and compares its cells with those expected.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error("Usage: node .ci/csv-spectrum.js FOLDER");
  process.exit(2);
}
const BIN = fileURLToPath(new URL("../bin/geosluice.js", import.meta.url));
const suite = resolve(folder, "csv-spectrum");

function expectedRows(name) {
  const expected = JSON.parse(readFileSync(resolve(suite, "json", name.replace(/csv$/, "json")), "utf8"));
  if (name !== "location_coordinates.csv") return expected;
  // The suite has a bare object here, whose first value is not the one in its CSV file.
  const [first] = readFileSync(resolve(suite, "csvs", name), "utf8")
    .split("\n")[1]
    .split(",");
  return [{ ...expected, [Object.keys(expected)[0]]: first }];
}

const geocode = (to, input) =>
  execFileSync(
    process.execPath,
    [BIN, "geocode", "-q", "--address", "1", "--fields", "status", "--overwrite", "--to", to],
    {
      input,
    },
  );

const names = readdirSync(resolve(suite, "csvs"));
const failed = names.filter((name) => {
  const input = readFileSync(resolve(suite, "csvs", name));
  // As it is read, and as it is read again from the CSV that we write.
  return [input, geocode("csv", input)].some((bytes) => {
    const rows = JSON.parse(geocode("json", bytes)).map(({ geo_status, ...cells }) => cells);
    if (isDeepStrictEqual(rows, expectedRows(name))) return false;
    console.error(`${name}: got ${JSON.stringify(rows)}`);
    return true;
  });
});
console.log(`csv-spectrum: ${names.length - failed.length} of ${names.length} cases unchanged`);
process.exitCode = names.length > 0 && failed.length === 0 ? 0 : 1;

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEnds } from "../support/assertions.js";
import { column, run } from "../support/cli.js";

const capped = (format, input) =>
  run(["geocode", "--format", format, "--fields", "status,error", "--to", "ndjson"], {
    input,
    // Without the second flag, V8 also gives up when collections near the cap take long, as on a busy machine.
    nodeFlags: ["--max-old-space-size=256", "--no-detect-ineffective-gcs-near-heap-limit"],
  });

/** Two gigabytes once unpacked, so a reader that holds it all cannot pass. */
function bomb(start, unit) {
  const megabyte = gzipSync(Buffer.alloc(1 << 20, unit));
  return Buffer.concat([gzipSync(start), ...Array(2048).fill(megabyte)]);
}

const STARTS = {
  csv: 'id,city\n1,"',
  tsv: "id\tcity\n1\t",
  ndjson: '{"city":"',
  json: '[{"city":"',
  text: "",
};
const names = Array.from({ length: 16_384 }, (_, index) => `c${index}`);
const wideObject = `{"city":"Lyon",${names.map((name) => `"${name}":1`)}}`;
const WIDE = {
  csv: `city,${names}\n`,
  tsv: `city\t${names.join("\t")}\n`,
  ndjson: wideObject,
  json: `[${wideObject}]`,
};

describe("limits, under a cap on memory", { concurrency: 3 }, () => {
  for (const [format, start] of Object.entries(STARTS)) {
    test(`${format}: an endless line`, async () => {
      assertEnds(await capped(format, bomb(start, "a")), 2, /line \d: .*limit of 16 MiB/);
    });
  }

  test("a row is measured in bytes, and in a code page too", async () => {
    assertEnds(await capped("csv", `${STARTS.csv}${"é".repeat(9 << 20)}"\n`), 2, /line 2: .*16 MiB/);
    assertEnds(await capped("csv", bomb(STARTS.csv, Buffer.from("caf\xe9 au ", "latin1"))), 2, /line 2: .*16 MiB/);
  });

  for (const [format, start, unit] of [
    ["csv", "id,city\n", "\n"],
    ["tsv", "id\tcity\n", "\r\n"],
    ["ndjson", "", "\n"],
    ["json", "[", "\n"],
    ["json", "[", " "],
  ]) {
    test(`${format}: endless ${JSON.stringify(unit)}`, async () => {
      assertEnds(await capped(format, bomb(start, unit)), 2, /blank lines go on past the limit/);
    });
  }

  for (const [format, text] of Object.entries(WIDE)) {
    test(`${format}: too many columns`, async () => {
      assertEnds(await capped(format, gzipSync(text)), 2, /line 1: .*16,384 columns/);
    });
  }

  test("endless separators or brackets", async () => {
    assertEnds(await capped("csv", bomb("city", ",")), 2, /16,384 columns/);
    assertEnds(await capped("json", bomb('[{"a":', "[")), 2, /16 MiB/);
  });

  test("millions of keys in one row", async () => {
    const keys = Array.from({ length: 1_300_000 }, (_, index) => `"${index}":1`);
    assertEnds(await capped("ndjson", `{${keys}}`), 2, /16,384 columns/);
  });

  test("JSON that is too deep is an error row", async () => {
    const deep = (levels) => `{"city":"Bern","a":${"[".repeat(levels - 1)}${"]".repeat(levels - 1)}}`;
    const { rows } = await capped("json", gzipSync(`[${[256, 257, 500_000].map(deep)}]`));
    assert.deepEqual(column(rows, "geo_status"), ["ok", "error", "error"]);
    assert.match(rows[2].geo_error, /limit of 256/);
  });
});

// How much of a quota that it was not told geosluice uses, and how often it is refused on the way.
import { addresses, run } from "../test/support/cli.js";
import { meters } from "../test/support/meters.js";
import { meteredServer, percent, printTable } from "./support.js";

const changing = (before, after) => (ms) => (ms < 5000 ? before : after);

// The ideal is the time that the rows take at exactly the quota, or at the --rate.
const SCENARIOS = [
  { name: "200/s, bucket", admit: meters.bucket(() => 200, 1000), rows: 4000, ideal: 20 },
  { name: "200/s, fixed window", admit: meters.fixed(() => 200, 1000), rows: 4000, ideal: 20 },
  { name: "200/s, sliding window", admit: meters.sliding(() => 200, 1000), rows: 4000, ideal: 20 },
  { name: "200/s, fixed 5 s window", admit: meters.fixed(() => 1000, 5000), rows: 6000, ideal: 30 },
  { name: "400/s, 100/s after 5 s", admit: meters.bucket(changing(400, 100), 1000), rows: 4000, ideal: 24 },
  { name: "100/s, 400/s after 5 s", admit: meters.bucket(changing(100, 400), 1000), rows: 6000, ideal: 17.8 },
  {
    name: "200/s, sliding, `--rate 180/s`",
    admit: meters.sliding(() => 200, 1000),
    rows: 4000,
    ideal: 4000 / 180,
    flags: ["--rate", "180/s"],
  },
];

export default async function quota() {
  const table = [];
  for (const { name, admit, rows, ideal, flags = [] } of SCENARIOS) {
    const { args, stats, close } = await meteredServer({ admit });
    const result = await run([...args, ...flags], { input: addresses(rows) });
    close();
    const right = result.rows.filter((row, index) => row.id === String(index + 1) && row.geo_formatted === row.address);
    table.push({
      Quota: name,
      Rows: rows,
      "Quota use": ((1000 * ideal) / stats.busyMs).toFixed(2),
      Throttled: percent(stats.throttled / stats.requests),
      "Lost or misplaced": rows - right.length,
    });
  }
  printTable("Quota use, at a median latency of 50 ms", table);
}

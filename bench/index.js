// `npm run bench` runs every scenario; `npm run bench -- quota speed` only the named ones.
import { build } from "./index-build.js";
import { limiters, shared } from "./limiters.js";
import { local } from "./local.js";
import { installedPeers } from "./racers.js";
import { latency, quota, scale, speed, start } from "./scenarios.js";

const SCENARIOS = { quota, limiters, shared, latency, speed, scale, start, build, local };
const ALL = Object.keys(SCENARIOS);
const named = process.argv.slice(2);
const unknown = named.find((name) => !ALL.includes(name));
if (unknown) throw new Error(`no scenario "${unknown}"; there are ${ALL.join(", ")}`);

const peers = installedPeers();
const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
print(["Scenario", "Racer", "Ratio", "Lost rows", "Throttled"]);
print(Array(5).fill("---"));
for (const name of named.length > 0 ? named : ALL) {
  for await (const cells of SCENARIOS[name](peers)) print(cells);
}

// geosluice, and what a user would otherwise write. Each is a command line for a server's URL and an input file.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BIN, ROOT } from "../test/support/cli.js";

const NODE = process.execPath;
const peer =
  (program, script, ...rest) =>
  (url, file) => [program, join(ROOT, "bench/peers", script), url, file, ...rest];

export function geosluice(...flags) {
  const command = (url, file) => [NODE, BIN, "geocode", file, "--provider", "google", "--base-url", url, ...flags];
  return { name: ["geosluice", ...flags].join(" "), command };
}

export const CEILING = { name: "(e) undici, no retry", command: peer(NODE, "undici.js", "once") };

const GOOGLE_CLIENT = "@googlemaps/google-maps-services-js";
const PEERS = [
  { name: "(a) 32 threads", command: peer("python3", "threads.py"), probe: ["python3", "-c", ""], needs: "python3" },
  {
    name: "(b) geopy",
    command: peer("python3", "geopy_limiter.py"),
    probe: ["python3", "-c", "import geopy, aiohttp"],
    needs: "pip install geopy aiohttp",
  },
  {
    name: "(c) Google's client",
    command: peer(NODE, "google-client.js"),
    probe: [NODE, "-e", `require("${GOOGLE_CLIENT}")`],
    needs: `npm install --no-save ${GOOGLE_CLIENT}`,
  },
  { name: "(d) undici, p-retry", command: peer(NODE, "undici.js") },
];

export function installedPeers() {
  return PEERS.filter(({ name, probe, needs }) => {
    if (!probe || spawnSync(probe[0], probe.slice(1), { cwd: ROOT }).status === 0) return true;
    console.log(`Skipping ${name}; it needs: ${needs}`);
    return false;
  });
}

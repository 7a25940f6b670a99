// geosluice, and what a user would otherwise write. Each is a command line for a server's URL and an input file.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BIN, ROOT } from "../test/support/cli.js";

const NODE = process.execPath;
const peer =
  (program, script, ...rest) =>
  (...args) => [program, join(ROOT, "bench/peers", script), ...args, ...rest];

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

/** Takes a Redis server's URL. With "load" after it, the file is a register and not queries. */
export const ADDOK = {
  name: "(f) addok, with its Redis",
  command: peer("python3", "addok_search.py"),
  probe: ["sh", "-c", "redis-server --version && python3 -c 'import addok, addok_fr, addok_france'"],
  needs: "pip install addok addok-fr addok-france; apt install redis-server",
};

export function isInstalled({ name, probe, needs }) {
  if (!probe || spawnSync(probe[0], probe.slice(1), { cwd: ROOT }).status === 0) return true;
  console.log(`Skipping ${name}; it needs: ${needs}`);
  return false;
}

export const installedPeers = () => PEERS.filter(isInstalled);

// Builds an address index of generated points: 2 million, or as many as POINTS says.
import { rmSync, statSync } from "node:fs";
import { BIN } from "../test/support/cli.js";
import { writePoints } from "./points.js";
import { line, place, timed } from "./race.js";

export const POINTS = Number(process.env.POINTS ?? 2_000_000);

async function buildIndex(points) {
  const [source, path] = [place.path("points.csv"), place.path(`points-${points}.db`)];
  writePoints(source, points);
  // `timed` would read a file named by `-o` into memory.
  const command = [process.execPath, BIN, "index", source, "--country", "US", "--output", path];
  const { ms, peakMb } = await timed(command, { memory: true });
  rmSync(source);
  return { path, ms, peakMb };
}

let built;

/** The index's path, and the build's `ms` and `peakMb`. A run builds it once. */
export function generatedIndex() {
  built ??= buildIndex(POINTS);
  return built;
}

export async function* build() {
  const { path, ms, peakMb } = await generatedIndex();
  const scenario = `\`index\`, ${POINTS.toLocaleString("en-US")} points`;
  yield line(scenario, "geosluice", ms / 60_000, `minutes (${Math.round((1000 * POINTS) / ms)} points/s)`);
  yield line(scenario, "geosluice", peakMb, "MB of memory");
  yield line(scenario, "geosluice", statSync(path).size / 1e6, "MB on disk");
}

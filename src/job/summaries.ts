// Adds up the `--summary` files of shards that ran side by side.
import { readFileSync } from "node:fs";
import { isRecord } from "../table/plain.js";
import { codeOf, fileError, GeosluiceError } from "../util/errors.js";

/** Percentiles cannot be added, but the whole job's are no larger than the largest of its shards'. */
const LARGEST = /^(exit|elapsed_ms|least_time_ms|p\d+)$/;

export function addSummaries(files: string[]): unknown {
  return files.map(readSummary).reduce((total, summary) => add(total, summary, ""));
}

function readSummary(file: string): unknown {
  try {
    const summary = JSON.parse(readFileSync(file, "utf8"));
    if (typeof summary?.rows === "number") return summary;
  } catch (error) {
    if (codeOf(error)) throw fileError("read", file, error);
  }
  throw new GeosluiceError(`${file} is no summary; give the files that --summary wrote, and name the shards first`);
}

function add(a: unknown, b: unknown, key: string): unknown {
  if (typeof a === "number" && typeof b === "number") return LARGEST.test(key) ? Math.max(a, b) : a + b;
  if (!isRecord(a) || !isRecord(b)) return a ?? b;
  return Object.fromEntries(Object.keys({ ...a, ...b }).map((name) => [name, add(a[name], b[name], name)]));
}

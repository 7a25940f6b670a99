// Refuses a run that would destroy one of its own files.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { GeosluiceError } from "../errors.js";
import type { Target } from "../formats/destination.js";
import type { Input } from "../formats/input.js";
import type { Written } from "../formats/output.js";
import type { Started } from "../run.js";
import { positions, type Shape } from "../table/row.js";

function identity(path: string): string {
  try {
    const stats = statSync(path);
    // Any number of flags may name /dev/null or a terminal.
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : "";
  } catch {
    return resolve(path);
  }
}

/** `written` holds the paths that the run writes, by their flags. Only `-o` may name an input. */
export function checkDistinct(inputs: string[], written: Record<string, string | undefined>): void {
  const read = new Set(inputs.filter((path) => path !== "-").map(identity));
  const flags = new Map<string, string>();
  for (const [flag, path] of Object.entries(written)) {
    const file = path === undefined || path === "-" || path.startsWith("/dev/") ? "" : identity(path);
    if (file === "") continue;
    const other = flags.get(file) ?? (flag !== "-o" && read.has(file) ? "the input" : undefined);
    if (other) throw new GeosluiceError(`${flag} and ${other} both name ${path}; give each a file of its own`);
    flags.set(file, flag);
  }
}

export interface Narrowing {
  limit?: number;
  skipLines?: number;
  keep?: string;
}

function replacesInput(input: Input, { stats }: Target): boolean {
  return input.origins.some((origin) => origin.stats.ino === stats?.ino && origin.stats.dev === stats.dev);
}

function lacksColumns(output: Shape, input: Shape): boolean {
  const written = positions(output);
  return input.some(({ name }) => !written.has(name));
}

/** The output may replace an input only if it will hold all of it. */
export function checkNothingDropped(input: Input, target: Target, started: Started, options: Narrowing): void {
  if (!replacesInput(input, target)) return;
  // Without a header, a key may first appear anywhere.
  const dropsColumns = options.keep !== undefined && (input.open || lacksColumns(started.shape, started.input));
  const cause = options.limit !== undefined ? "--limit" : options.skipLines ? "--skip-lines" : dropsColumns && "--keep";
  if (cause) {
    throw new GeosluiceError(
      `${target.name} is also an input, and ${cause} would drop a part of it; write to another file`,
    );
  }
}

/** The same at the end, for a task of which nobody can tell beforehand what it will write. */
export function checkNothingWasDropped(input: Input, target: Target, read: Shape, written: Written): void {
  const dropped = written.rows < input.rowsRead || lacksColumns([...written.columns.values()], read);
  if (!dropped || !replacesInput(input, target)) return;
  throw new GeosluiceError(
    `${target.name} is also an input, and the output lacks rows or columns of it; the output is left in ${target.file}.partial`,
  );
}

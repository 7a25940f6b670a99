// Refuses a run that would destroy one of its own files.
import { statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { GeosluiceError } from "../util/errors.js";
import type { Target } from "./destination.js";
import type { Input } from "./input.js";
import type { Started } from "../job/run.js";
import { type OutputRow, perShape, positions, type Shape } from "../table/row.js";

function identity(path: string): string {
  try {
    const stats = statSync(path);
    // Any number of flags may name /dev/null or a terminal.
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : "";
  } catch {
    return resolve(path);
  }
}

/** `written` holds the paths that the run writes, by their flags. Only `-o` may name an input, and none the `overrides`. */
export function checkDistinct(inputs: string[], written: Record<string, string | undefined>, overrides?: string): void {
  const read = new Set(inputs.filter((path) => path !== "-").map(identity));
  const flags = new Map(overrides === undefined ? [] : [[identity(overrides), "--overrides"]]);
  const folder = written["-o"] && resolve(written["-o"]) + sep;
  const inside = [...inputs, ...Object.values(written), overrides].find(
    (path) => folder && path && resolve(path).startsWith(folder),
  );
  if (inside) throw new GeosluiceError(`${inside} lies in the folder that -o would replace; keep it elsewhere`);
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
  rejects?: string;
  shard?: unknown;
}

/** For a task of which nobody can tell beforehand what it will write. */
export interface InputGuard {
  note: (rows: OutputRow[]) => void;
  check: (columns: Shape) => void;
}

/** The output may replace an input only if it will hold all of it. */
export function guardInput(input: Input, target: Target, started: Started, options: Narrowing): InputGuard | undefined {
  const { name, file, stats } = target;
  if (!input.origins.some((origin) => origin.stats.ino === stats?.ino && origin.stats.dev === stats.dev))
    return undefined;
  const lacksColumns = (names: Set<string>): boolean => started.input.some((column) => !names.has(column.name));
  const causes = {
    "--limit": options.limit !== undefined,
    "--shard": options.shard,
    "--skip-lines": options.skipLines,
    "--rejects": options.rejects !== undefined,
    // Without a header, a key may first appear anywhere.
    "--keep": options.keep !== undefined && (input.open || lacksColumns(new Set(positions(started.shape).keys()))),
    "writing one plain sheet": input.format === "xlsx",
  };
  const [cause] = Object.entries(causes).find(([, applies]) => applies) ?? [];
  if (cause)
    throw new GeosluiceError(`${name} is also an input, and ${cause} would drop a part of it; write to another file`);
  const written = new Set<string>();
  let rowsWritten = 0;
  const noteColumns = perShape((shape) => shape.map((column) => written.add(column.name)));
  return {
    note: (rows) => {
      const fit = rows.filter(({ unfit }) => !unfit);
      rowsWritten += fit.length;
      for (const { shape } of fit) noteColumns(shape);
    },
    check: (columns) => {
      noteColumns(columns);
      if (rowsWritten >= input.rowsRead && !lacksColumns(written)) return;
      throw new GeosluiceError(
        `${name} is also an input, and the output lacks rows or columns of it; the output is left in ${file}.partial`,
      );
    },
  };
}

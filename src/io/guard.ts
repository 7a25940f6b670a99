// Refuses a run that would destroy one of its own files.

import { fstatSync, type Stats, statSync } from "node:fs";
import { resolve, sep } from "node:path";
import type { LookupCommand, RowCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { isUrl } from "../store/open-cache.js";
import { type Columns, memoizeByColumns, positions } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Target } from "./destination.js";
import type { Input } from "./input.js";
import type { Output } from "./output.js";
import type { InputFile } from "./source.js";

function identity(path: string): string {
  try {
    const stats = statSync(path);
    // Any number of flags may name /dev/null or a terminal.
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : "";
  } catch {
    return resolve(path);
  }
}

type PathOptions = Pick<Settings<LookupCommand>, "output" | "cache" | "summary" | "rejects" | "overrides">;

/** Each file that a run writes must be named once. Only `-o` may name an input, and none may name the overrides. */
export function checkPaths(inputs: string[], { output, cache, summary, rejects, overrides }: PathOptions): void {
  const cacheFile = cache && isUrl(cache) ? undefined : cache;
  const written = { "-o": output, "--cache": cacheFile, "--summary": summary, "--rejects": rejects };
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

/** Whether writing to the target would destroy one of the inputs, as `-o` or as standard output. */
export function overwritesInput({ files }: Input, { name, file, stats }: Target): boolean {
  const partial = file === undefined ? undefined : statSync(`${file}.partial`, { throwIfNoEntry: false });
  return [name === undefined ? fstatSync(1) : stats, partial].some((written) => isInput(files, written));
}

function isInput(inputs: InputFile[], file: Stats | undefined): boolean {
  return inputs.some(({ stats }) => stats.isFile() && stats.ino === file?.ino && stats.dev === file.dev);
}

/** Wraps the main output, whose columns are given. */
export type OutputGuard = (output: Output, columns: Columns) => Output;

/**
 * The output may replace an input only if it will hold all of it. What the options would drop is refused at once;
 * what a function of the user's drops is found when the output is finished.
 */
export function guardInput(
  input: Input,
  { name, file, stats }: Target,
  planned: { input: Columns; columns: Columns },
  options: Settings<RowCommand>,
): OutputGuard | undefined {
  if (!isInput(input.files, stats)) return undefined;
  const lacksColumns = (names: Set<string>): boolean => planned.input.some((column) => !names.has(column.name));
  const causes = {
    "--limit": options.limit !== undefined,
    "--shard": options.shard,
    "--skip-lines": options.skipLines,
    "--rejects": options.rejects !== undefined,
    // Without a header, a key may first appear anywhere.
    "--keep":
      options.keep !== undefined && (input.dynamicColumns || lacksColumns(new Set(positions(planned.columns).keys()))),
    "writing one plain sheet": input.format === "xlsx",
  };
  const [cause] = Object.entries(causes).find(([, applies]) => applies) ?? [];
  if (cause)
    throw new GeosluiceError(`${name} is also an input, and ${cause} would drop a part of it; write to another file`);
  return (output, columns) => {
    const written = new Set<string>();
    const noteColumns = memoizeByColumns((seen) => seen.map((column) => written.add(column.name)));
    noteColumns(columns);
    let rowsWritten = 0;
    return {
      ...output,
      write: (rows) => {
        rowsWritten += rows.length;
        for (const row of rows) noteColumns(row.columns);
        return output.write(rows);
      },
      finish: async () => {
        if (rowsWritten >= input.rowsRead && !lacksColumns(written)) return output.finish();
        throw new GeosluiceError(
          `${name} is also an input, and the output lacks rows or columns of it; the output is left in ${file}.partial`,
        );
      },
    };
  };
}

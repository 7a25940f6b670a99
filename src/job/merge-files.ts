// `geosluice merge`: opens the shards and their summaries, and writes them as one.

import { writeText } from "../io/destination.js";
import { checkPaths } from "../io/guard.js";
import { Input } from "../io/input.js";
import { Outputs } from "../io/outputs.js";
import { partialPath } from "../io/side-files.js";
import type { Settings } from "../options/types.js";
import type { Columns } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { type Merged, merge, type ShardFile } from "./merge.js";
import { MAP_PREFIX } from "./shard.js";
import { readManifest } from "./shard-manifest.js";
import { addSummaries } from "./summaries.js";

export async function runMerge(files: string[], options: Settings<"merge">, log: Log): Promise<void> {
  const { summaries = [], summary, output, quiet } = options;
  if (files.length + summaries.length === 0) throw new GeosluiceError("merge needs the shards' files, or --summaries");
  // Without shards, the summaries are the inputs, and their sum may replace one.
  if (files.length > 0) checkPaths(files, options);
  else checkPaths(summaries, { output, summary });
  const total = summaries.length > 0 && `${JSON.stringify(addSummaries(summaries))}\n`;
  if (files.length > 0) await mergeRows(files, options, log);
  if (!total) return;
  const rowsAreOnStandardOutput = files.length > 0 && output === undefined;
  if (summary !== undefined || !rowsAreOnStandardOutput)
    await writeText(summary ?? (files.length === 0 ? output : undefined), total);
  else if (!quiet) process.stderr.write(total);
}

async function mergeRows(files: string[], options: Settings<"merge">, log: Log): Promise<void> {
  const unfinished = files.find((name) => name.endsWith(partialPath("")));
  if (unfinished) throw new GeosluiceError(`${unfinished} is from a run that did not finish; run that shard again`);
  const outputs = new Outputs(options);
  const hints = { isKnownHeader: (name: string) => name.endsWith("shard") };
  const inputs = files.map((name) => new Input([name], { hints }, log));
  try {
    for (const input of inputs) await input.readHeaders();
    const shards = inputs.map((input, index): ShardFile => {
      const name = files[index] as string;
      return {
        name,
        manifest: input.live || name === "-" ? undefined : readManifest(name),
        headers: input.headers,
        rows: () => input.rows(),
      };
    });
    const merged = await merge(shards, log);
    // CSV shards were guarded, or on purpose not, when they were written.
    const isGuarded = inputs.every(({ format }) => format === "csv" || format === "tsv");
    const model = inputs.find(({ headers }) => headers[0]?.length !== 0) ?? (inputs[0] as Input);
    const output = await outputs.open(model, isGuarded ? merged.columns : markUntrusted(merged, shards));
    try {
      for await (const chunk of merged.rows) await output.write(chunk);
      await output.finish();
    } finally {
      await output.close();
    }
  } finally {
    for (const input of inputs) await input.close();
  }
}

/** Marks the columns that hold a server's text, which CSV output guards against being run as a formula. */
function markUntrusted({ columns, prefix = MAP_PREFIX }: Merged, shards: ShardFile[]): Columns {
  const listed = shards.flatMap(({ manifest }) => (manifest ? [manifest.untrusted] : []));
  // Without a manifest it is any added column. The columns of `enrich --select` cannot be told from the input's then.
  const maySelect = prefix === "http_" || columns.some(({ name }) => name === `${prefix}code`);
  const isUntrusted = (name: string): boolean =>
    listed.length > 0
      ? listed.some((names) => names.includes(name))
      : prefix !== MAP_PREFIX && (maySelect || name.startsWith(prefix));
  return columns.map((column) => ({ ...column, untrusted: isUntrusted(column.name) }));
}

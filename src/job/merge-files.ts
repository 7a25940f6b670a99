import { writeFileSync } from "node:fs";
import { checkPaths } from "../io/guard.js";
import { Input } from "../io/input.js";
import { Outputs } from "../io/outputs.js";
import { merge } from "../job/merge.js";
import { addSummaries } from "../job/summaries.js";
import type { Settings } from "../options/types.js";
import { fileError, GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";

export async function runMerge(files: string[], options: Settings<"merge">, log: Log): Promise<void> {
  const { summaries, summary, output, quiet } = options;
  if (files.length === 0 && !summaries) throw new GeosluiceError("merge needs the shards' files, or --summaries");
  checkPaths([...files, ...(summaries ?? [])], options);
  const total = summaries && `${JSON.stringify(addSummaries(summaries))}\n`;
  if (files.length > 0) await mergeRows(files, options, log);
  if (!total) return;
  const rowsAreOnStandardOutput = files.length > 0 && output === undefined;
  const file = summary ?? (files.length === 0 ? output : undefined);
  try {
    if (file !== undefined) writeFileSync(file, total);
    else if (!rowsAreOnStandardOutput) process.stdout.write(total);
    else if (!quiet) process.stderr.write(total);
  } catch (error) {
    throw fileError("write", file as string, error);
  }
}

async function mergeRows(files: string[], options: Settings<"merge">, log: Log): Promise<void> {
  const outputs = new Outputs({ ...options, formulaGuard: true });
  const hints = { isKnownHeader: (name: string) => name.endsWith("shard") };
  const inputs = files.map((name) => new Input([name], { hints }, log));
  try {
    for (const input of inputs) await input.readHeaders();
    const { columns, rows } = await merge(
      inputs.map((input, index) => ({
        name: files[index] as string,
        headers: input.headers,
        rows: () => input.rows(),
      })),
    );
    const model = inputs.find(({ headers }) => headers[0]?.length !== 0) ?? (inputs[0] as Input);
    const output = await outputs.open(model, columns);
    try {
      for await (const chunk of rows) await output.write(chunk);
      await output.finish();
    } finally {
      await output.close();
    }
  } finally {
    for (const input of inputs) await input.close();
  }
}

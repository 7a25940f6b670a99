import { writeFileSync } from "node:fs";
import { fileError, GeosluiceError } from "../util/errors.js";
import { Input } from "../io/input.js";
import { merge } from "../job/merge.js";
import { addSummaries } from "../job/summaries.js";
import { createLog } from "./log.js";
import { Secrets } from "../util/secrets.js";
import { type OutputOptions, Outputs } from "../io/outputs.js";
import { checkDistinct } from "../io/guard.js";

export interface MergeOptions extends Omit<OutputOptions, "formulaGuard"> {
  summaries?: string[];
  summary?: string;
  quiet?: boolean;
}

export async function runMerge(files: string[], options: MergeOptions): Promise<void> {
  const { summaries, summary, output, quiet } = options;
  if (files.length === 0 && !summaries) throw new GeosluiceError("merge needs the shards' files, or --summaries");
  checkDistinct([...files, ...(summaries ?? [])], { "-o": output, "--summary": summary });
  const total = summaries && `${JSON.stringify(addSummaries(summaries))}\n`;
  if (files.length > 0) await mergeRows(files, options);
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

async function mergeRows(files: string[], options: MergeOptions): Promise<void> {
  const outputs = new Outputs({ ...options, formulaGuard: true });
  const log = createLog({ ...options, logLevel: "info", logFormat: "text" }, new Secrets(), console.error);
  const hints = { wants: (name: string) => name.endsWith("shard") };
  const inputs = files.map((name) => new Input([name], { hints }, log));
  try {
    for (const input of inputs) await input.readHeaders();
    const { shape, rows } = await merge(
      inputs.map((input, index) => ({
        name: files[index] as string,
        headers: input.headers,
        rows: () => input.rows(),
      })),
    );
    const output = await outputs.open(
      inputs.find(({ headers }) => headers[0]?.length !== 0) ?? (inputs[0] as Input),
      shape,
      undefined,
    );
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

import { Command } from "commander";
import { option, outputOptions } from "./options.js";
import type { MergeOptions } from "./run-merge.js";

const EXAMPLES = `Examples:
  geosluice merge part-*.csv -o whole.csv
  geosluice merge --summaries part-*.json
`;

export function mergeCommand(): Command {
  const command = new Command("merge")
    .description("--shard outputs, back in input order")
    .addHelpText("before", EXAMPLES);
  for (const made of outputOptions()) if (["output", "to", "excel"].includes(made.name())) command.addOption(made);
  return command
    .addOption(option("--summaries <file...>", "add up these --summary files"))
    .addOption(option("--summary <file>", "write their sum here, in place of printing it"))
    .addOption(option("-q, --quiet", "print errors only"))
    .argument("[shard...]", "every shard's output")
    .action(async (files: string[], options: MergeOptions) =>
      (await import("./run-merge.js")).runMerge(files, options),
    );
}

import { Command } from "commander";
import type { PageOptions } from "../report/write.js";
import { inputOptions, option } from "./options.js";

const EXAMPLES = `Examples:
  geosluice report located.csv -o report.html
  geosluice geocode shops.csv | geosluice report - > report.html
`;

export function reportCommand(): Command {
  const command = new Command("report")
    .description("a finished file's matches, timing and map, as one page")
    .addHelpText("before", EXAMPLES)
    .addOption(option("-o, --output <file>", "write the HTML here, whole or not at all"))
    .addOption(option("--prefix <text>", "of the added columns, instead of detecting it"))
    .addOption(option("--address <columns>", "the columns that were geocoded, instead of detecting them"));
  for (const made of inputOptions()) if (!["no-header", "limit"].includes(made.name())) command.addOption(made);
  return command
    .addOption(option("-q, --quiet", "print errors only"))
    .argument("[file]", "the output of geocode, reverse or enrich; - for standard input")
    .action(async (file: string | undefined, options: PageOptions) =>
      (await import("../report/write.js")).writePage(file, options),
    );
}

import { defineCommand } from "./command.js";
import { createLog } from "./log.js";

export const mergeCommand = defineCommand("merge", {
  description: "--shard outputs, back in input order",
  examples: `
  geosluice merge part-*.csv -o whole.csv
  geosluice merge --summaries part-*.json
`,
  argument: ["[shard...]", "every shard's output"],
  run: async (files, settings) =>
    (await import("../job/merge-files.js")).runMerge(files, settings, createLog(settings)),
});

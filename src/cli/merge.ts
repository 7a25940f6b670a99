import { defineCommand } from "./command.js";
import { createLog } from "./log.js";

export const mergeCommand = defineCommand("merge", {
  description: "join the outputs of --shard runs, in the input's order",
  examples: `
  geosluice merge part-*.csv -o whole.csv
  geosluice merge --summaries part-*.json
`,
  argument: ["[shard...]", "the output file of every shard"],
  run: async (files, settings) =>
    (await import("../job/merge-files.js")).runMerge(files, settings, createLog(settings)),
});

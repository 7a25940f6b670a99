import { defineCommand } from "./command.js";
import { createLog } from "./log.js";

export const reportCommand = defineCommand("report", {
  description: "show a finished file's matches, timing and map on one HTML page",
  examples: `
  geosluice report located.csv -o report.html
  geosluice geocode shops.csv | geosluice report - > report.html
`,
  argument: ["[file]", "the output of geocode, reverse or enrich; - for standard input"],
  run: async (files, settings) => (await import("../report/write.js")).writePage(files, settings, createLog(settings)),
});

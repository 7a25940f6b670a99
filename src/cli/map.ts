import { defineCommand } from "./command.js";
import { rowCommand } from "./row-command.js";

/** After the run, the process ends within this time even if the user's module left a socket or a timer open. */
const EXIT_DELAY_MS = 200;

export const mapCommand = defineCommand("map", {
  description: "run your own JavaScript function over the rows",
  examples: `
  geosluice map shops.csv --fn ./open-shops.mjs
  geosluice map shops.csv --fn ./score.mjs --from name,city --into score

  // open-shops.mjs gets the rows in chunks, and yields the rows to write.
  export default async function* ({ values }) {
    for (const row of values) if (row.state === "open") yield row;
  }
`,
  ...rowCommand(async () => (await import("../map/isolation.js")).mapFileTask),
}).hook("postAction", () => void setTimeout(process.exit, EXIT_DELAY_MS).unref());

import { defineCommand } from "./command.js";
import { rowCommand } from "./row-command.js";

export const enrichCommand = defineCommand("enrich", {
  description: "add columns from any JSON API",
  examples: `
  geosluice enrich firms.csv --url 'https://api.example.com/firms/{id}' \\
    --select staff=size.staff --select 'city=offices[0].city'

  geosluice enrich firms.csv --url https://api.example.com/match \\
    --header 'Authorization: Bearer {env:TOKEN}' --body '{"q":"{name}"}' \\
    --select score=score -o out.csv
`,
  fields: async () => (await import("../enrich/fields.js")).enrichFields([]),
  ...rowCommand(async () => (await import("../enrich/task.js")).enrichTask),
});

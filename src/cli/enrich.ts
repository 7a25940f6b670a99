import { defineCommand } from "./command.js";
import { rowCommand } from "./row-command.js";

export const enrichCommand = defineCommand("enrich", {
  description: "any JSON API to columns",
  examples: `
  geosluice enrich firms.csv --url 'https://api.example.com/firms/{id}' \\
    --select staff=size.staff --select 'city=offices[0].city'
  geosluice enrich firms.csv --url https://api.example.com/match \\
    --header 'Authorization: Bearer {env:TOKEN}' --body '{"q":"{name}"}' \\
    --select score=score -o out.csv
`,
  ...rowCommand(async () => (await import("../enrich/task.js")).enrichTask),
});

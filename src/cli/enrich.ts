import { Command, type Option } from "commander";
import { addGroups, flowOptions, inputOptions, lookupGroups, option } from "./options.js";
import { rowAction } from "./row-action.js";
import * as values from "../options/parsers.js";

const EXAMPLES = `Examples:
  geosluice enrich firms.csv --url 'https://api.example.com/firms/{id}' \\
    --select staff=size.staff --select 'city=offices[0].city'
  geosluice enrich firms.csv --url https://api.example.com/match \\
    --header 'Authorization: Bearer {env:TOKEN}' --body '{"q":"{name}"}' \\
    --select score=score -o out.csv
`;

/** commander would keep `--header` and the input's `--no-header` under one name. */
function headerOption(): Option {
  const made = option("--header <name: value>", "a template; repeats", values.repeated(String));
  return Object.assign(made, { attributeName: () => "requestHeader" });
}

/** Here the default depends on the method. */
function withoutRetryDefault(made: Option): Option {
  if (made.name() !== "retries") return made;
  const description = `for faults (default: ${made.defaultValue} for GET, else none)`;
  return Object.assign(made, { description }).default(undefined);
}

export function enrichCommand(): Command {
  const command = new Command("enrich").description("any JSON API to columns").addHelpText("before", EXAMPLES);
  addGroups(command, {
    Request: [
      option("--url <template>", "{column} is a row's value, {env:NAME} a secret"),
      option("--method <name>", "default: GET, or POST with --body"),
      headerOption(),
      option("--body <template>", "JSON, or a form such as 'q={name}'"),
    ],
    Reply: [
      option("--select <name=expr>", "a column from a JMESPath expression; repeats", values.repeated(values.pair)),
      // Its name only looks like the negation of another flag.
      Object.assign(option("--no-match-when <expr>", "the body says that nothing was found"), { negate: false }),
      option("--throttled-when <expr>", "the body says to slow down"),
    ],
    Input: inputOptions(),
    ...lookupGroups("http_", flowOptions().map(withoutRetryDefault)),
  });
  return rowAction(command, async () => (await import("../enrich/task.js")).enrichTask);
}

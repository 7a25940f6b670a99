import { Command } from "commander";
import {
  addGroups,
  fieldOptions,
  flowOptions,
  inputOptions,
  ledgerOptions,
  option,
  outputOptions,
  reportingOptions,
} from "./options.js";
import { rowAction } from "./row-action.js";
import * as values from "./values.js";

const EXAMPLES = `Examples:
  geosluice geocode shops.csv                  towns and US postcodes, offline
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv
  geosluice geocode shops.csv --address '{no} {street}, {city}' --country FR
  echo 'Lyon, France' | geosluice geocode --fields lat,lng --to ndjson
`;

export function geocodeCommand(): Command {
  const command = new Command("geocode").description("addresses to coordinates").addHelpText("before", EXAMPLES);
  addGroups(command, {
    Input: [
      option("--address <spec>", "columns (street,city or 4-8) or a template (default: by header)"),
      option("--country <code>", "a country for all rows, or '{column}'"),
      ...inputOptions(),
    ],
    Output: [...outputOptions(), ...fieldOptions("geo_")],
    Provider: [
      option("--provider <name>", "offline or google").default("offline"),
      option("--key <key>", "better: --key-file, or GEOSLUICE_<PROVIDER>_KEY"),
      option("--key-file <file>", "a file that holds the key"),
      option("--base-url <url>", "stands in place of the provider's scheme and host"),
      option("--param <name=value>", "added to each request; repeats", values.repeated(values.pair)),
      option("--language <code>", "the language of the answers"),
      option("--batch-size <n>", "rows in one call, where the provider takes batches", values.wholeNumber(1)),
    ],
    Flow: flowOptions(),
    Spending: ledgerOptions(),
    Reporting: reportingOptions(),
  });
  return rowAction(command, async () => (await import("../geocode/task.js")).geocodeTask);
}

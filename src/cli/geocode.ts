// `geocode` and `reverse`, which differ only in their input.
import { Command, type Option } from "commander";
import { PRECISIONS } from "../geocode/place.js";
import { addGroups, flowOptions, inputOptions, lookupGroups, option } from "./options.js";
import { rowAction } from "./row-action.js";
import * as values from "../options/parsers.js";

const GEOCODE_EXAMPLES = `Examples:
  geosluice geocode shops.csv                  towns and US postcodes, offline
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv
  geosluice geocode shops.csv --provider census,google --min-precision street
  geosluice geocode shops.csv --address '{no} {street}, {city}' --country FR
  echo 'Lyon, France' | geosluice geocode --fields lat,lng --to ndjson
`;

const REVERSE_EXAMPLES = `Examples:
  geosluice reverse stops.csv                  the nearest town, offline
  geosluice reverse stops.csv --lat y --lng x --provider ban --fields +postcode
`;

export function geocodeCommand(): Command {
  const command = locating(new Command("geocode").description("addresses to coordinates"), GEOCODE_EXAMPLES, [
    option("--address <spec>", "columns (street,city or 4-8) or a template (default: by header)"),
    option("--country <code>", "a country for all rows, or '{column}'"),
  ]);
  return rowAction(command, async () => (await import("../geocode/task.js")).geocodeTask);
}

export function reverseCommand(): Command {
  const command = locating(new Command("reverse").description("coordinates to addresses"), REVERSE_EXAMPLES, [
    option("--lat <column>", "the latitude, or both as lat,lng (default: by header)"),
    option("--lng <column>", "the longitude (default: by header)"),
  ]);
  return rowAction(command, async () => (await import("../geocode/task.js")).reverseTask);
}

function locating(command: Command, examples: string, queryOptions: Option[]): Command {
  const texts = values.repeated(String);
  return addGroups(command.addHelpText("before", examples), {
    Input: [...queryOptions, ...inputOptions()],
    Provider: [
      option("--provider <a,b>", 'one, or a chain; see "geosluice providers"').default("offline"),
      option("--min-precision <level>", "the coarsest answer that counts as ok").choices(PRECISIONS),
      option("--key <key>", "better: --key-file, or GEOSLUICE_<PROVIDER>_KEY", texts),
      option("--key-file <file>", "a file that holds the key; in a chain, PROVIDER=FILE", texts),
      option("--base-url <url>", "stands in place of the provider's scheme and host", texts),
      option("--param <name=value>", "added to each request; repeats", values.repeated(values.pair)),
      option("--language <code>", "the language of the answers"),
      option("--batch-size <n>", "rows in one call, where the provider takes batches", values.wholeNumber(1)),
    ],
    ...lookupGroups("geo_", flowOptions(values.providerRate)),
  });
}

// `geocode` and `reverse`, which differ only in their input.
import { defineCommand } from "./command.js";
import { rowCommand } from "./row-command.js";

export const geocodeCommand = defineCommand("geocode", {
  description: "addresses to coordinates",
  examples: `
  geosluice geocode shops.csv                  towns and US postcodes, offline
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv
  geosluice geocode shops.csv --provider census,google --min-precision street
  geosluice geocode shops.csv --address '{no} {street}, {city}' --country FR
  echo 'Lyon, France' | geosluice geocode --fields lat,lng --to ndjson
`,
  ...rowCommand(async () => (await import("../geocode/task.js")).geocodeTask),
});

export const reverseCommand = defineCommand("reverse", {
  description: "coordinates to addresses",
  examples: `
  geosluice reverse stops.csv                  the nearest town, offline
  geosluice reverse stops.csv --lat y --lng x --provider ban --fields +postcode
`,
  ...rowCommand(async () => (await import("../geocode/task.js")).reverseTask),
});

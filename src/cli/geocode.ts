// `geocode` and `reverse`, which differ only in their input.
import { defineCommand } from "./command.js";
import { rowCommand } from "./row-command.js";

export const geocodeCommand = defineCommand("geocode", {
  description: "find the coordinates of addresses",
  examples: `
  geosluice geocode --query 'Lyon, France'
  geosluice geocode shops.csv                  # towns and US postcodes, offline
  geosluice geocode shops.csv --provider google --key-file key.txt -o out.csv

  geosluice geocode shops.csv --provider census,google --min-precision street
  geosluice geocode shops.csv --address '{no} {street}, {city}' --country FR
  echo 'Lyon, France' | geosluice geocode --fields lat,lng --to ndjson
`,
  fields: async () => (await import("../geocode/fields.js")).FIELDS,
  ...rowCommand(async () => (await import("../geocode/task.js")).geocodeTask),
});

export const reverseCommand = defineCommand("reverse", {
  description: "find the addresses at coordinates",
  examples: `
  geosluice reverse --query 48.85,2.35
  geosluice reverse stops.csv                  # the nearest town, offline
  geosluice reverse stops.csv --lat y --lng x --provider ban --fields +postcode
`,
  fields: async () => (await import("../geocode/fields.js")).FIELDS,
  ...rowCommand(async () => (await import("../geocode/task.js")).reverseTask),
});

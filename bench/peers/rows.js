// What the Node peers share: CSV in, 32 at a time, CSV out in order.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { parse } from "csv-parse";
import { stringify } from "csv-stringify";
import { pMapIterable } from "p-map";

export const url = process.argv[2];

export function geocodeAll(ask) {
  const locate = async ({ id, address }) => {
    const found = await ask(address).catch(() => undefined);
    const { lat, lng } = found?.geometry.location ?? {};
    return [id, address, lat, lng, found?.formatted_address];
  };
  const rows = createReadStream(process.argv[3]).pipe(parse({ columns: true }));
  const columns = ["id", "address", "geo_lat", "geo_lng", "geo_formatted"];
  const located = pMapIterable(rows, locate, { concurrency: 32, backpressure: 3000 });
  return pipeline(located, stringify({ header: true, columns }), process.stdout);
}

// A user's program: it must compile against the packed library, with no other types installed, and run.
import { enrich, GeosluiceError, geocode, type MapFunction, map } from "geosluice";

const towns = [{ id: 1, address: "Lyon, France" }];
const north: MapFunction<number | null, boolean> = async function* ({ values }) {
  for (const lat of values) yield lat !== null && lat > 0;
};

const found: [number, string, boolean | null][] = [];
for await (const row of map(geocode(towns, { timeout: "5s" }), north, { from: "geo_lat", into: "north" })) {
  found.push([row.id, row.geo_status, row.north]);
}
for await (const row of map(towns, async ({ values }) => values.map(({ id }) => ({ twice: 2 * id })))) {
  found.push([row.twice, "table", null]);
}
if (found.join(" ") !== "1,ok,true 2,table,") throw new Error(`wrong rows: ${found}`);

// @ts-expect-error: enrich needs a url
const refusal = await enrich(towns, { select: { a: "a" } })
  .next()
  .catch((error) => error);
if (!(refusal instanceof GeosluiceError)) throw new Error("a missing url went unnoticed");

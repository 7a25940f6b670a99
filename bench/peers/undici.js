// csv-parse, p-map, p-retry and undici. With "once" it never retries, and is the ceiling on speed.
import pRetry from "p-retry";
import { Pool } from "undici";
import { geocodeAll, url } from "./rows.js";

const pool = new Pool(url, { connections: 32 });

async function ask(address) {
  const path = `/maps/api/geocode/json?address=${encodeURIComponent(address)}`;
  const body = await (await pool.request({ method: "GET", path })).body.json();
  if (body.status !== "OK") throw new Error(body.status);
  return body.results[0];
}

await geocodeAll(process.argv[4] === "once" ? ask : (address) => pRetry(() => ask(address), { minTimeout: 100 }));
await pool.close();

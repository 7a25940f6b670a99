// Google's Node client under p-map.
import { Agent } from "node:http";
import { Client } from "@googlemaps/google-maps-services-js";
import { geocodeAll, url } from "./rows.js";

const client = new Client({ config: { httpAgent: new Agent({ keepAlive: true }), proxy: false } });

await geocodeAll(async (address) => {
  const { data } = await client.geocode({ url: `${url}/maps/api/geocode/json`, params: { address, key: "none" } });
  return data.results[0];
});

// An API on loopback, and `enrich` pointed at it.

import { serve } from "../support/server.js";
import { folder } from "../support/warm.js";

export const ids = (count) => `id\n${Array.from({ length: count }, (_, i) => `${i + 1}\n`).join("")}`;
export const ndjson = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
export const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));
export const reset = (response) => response.socket.destroy();

/** Repeats every request for which `decide(request)` returns nothing. */
export async function api(t, decide = () => undefined) {
  const server = await serve(t, async (request) => (await decide(request)) ?? { body: request });
  const place = folder();
  const enrich = (path, flags, input, env) =>
    place.run(["enrich", "--url", server.url + path, ...flags], { input, env });
  return Object.assign(server, { place, enrich });
}

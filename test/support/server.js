// Servers on loopback whose every reply a test decides.
import { once } from "node:events";
import { createServer } from "node:http";

/**
 * `respond(request)` returns `{ status, headers, body }`, or a function that is given the raw response.
 * The server closes with the test `t`.
 */
export async function serve(t, respond) {
  const state = { requests: [], connections: 0, inFlight: 0, peak: 0 };
  const server = createServer({ keepAliveTimeout: 60_000, maxHeaderSize: 1 << 16 }, async (incoming, response) => {
    const chunks = [];
    if (incoming.method !== "GET") for await (const chunk of incoming) chunks.push(chunk);
    const url = new URL(incoming.url, "http://127.0.0.1");
    const request = {
      number: state.requests.length + 1,
      at: performance.now(),
      method: incoming.method,
      target: incoming.url,
      path: url.pathname,
      query: Object.fromEntries(url.searchParams),
      headers: incoming.headers,
      body: Buffer.concat(chunks).toString(),
    };
    state.requests.push(request);
    state.peak = Math.max(state.peak, ++state.inFlight);
    const reply = await respond(request);
    state.inFlight--;
    if (typeof reply === "function") return reply(response);
    const { status = 200, headers, body = "" } = reply;
    const bytes = typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    response.writeHead(status, {
      "content-type": "application/json",
      "content-length": Buffer.byteLength(bytes),
      ...headers,
    });
    response.end(bytes);
  });
  server.on("connection", () => state.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    server.close();
    server.closeAllConnections();
  });
  return Object.assign(state, { server, url: `http://127.0.0.1:${server.address().port}` });
}

/** Google's reply for a match. It repeats the address, so an answer on the wrong row shows. */
export function match(address, changes) {
  const number = Number.parseInt(address, 10) || 0;
  const component = (type, name, short = name) => ({ long_name: name, short_name: short, types: [type] });
  const result = {
    address_components: [
      component("street_number", String(number)),
      component("route", "Larch Row"),
      component("postal_town", "Exampleton"),
      component("administrative_area_level_2", "Sample County"),
      component("administrative_area_level_1", "Vermont", "VT"),
      component("postal_code", "05001"),
      component("country", "United States", "US"),
    ],
    formatted_address: address,
    geometry: { location: { lat: (number % 9000) / 100, lng: -72.5 }, location_type: "ROOFTOP" },
    place_id: `place-${number}`,
    types: ["street_address"],
    ...changes,
  };
  return { body: { status: "OK", results: [result] } };
}

export const refusal = (status, message) => ({ body: { status, error_message: message, results: [] } });
export const NO_MATCH = refusal("ZERO_RESULTS");
export const THROTTLED = refusal("OVER_QUERY_LIMIT", "You have exceeded your rate-limit for this API.");
export const QUOTA_SPENT = refusal("OVER_QUERY_LIMIT", "You have exceeded your daily request quota for this API.");

/** Speaks as Google does, and matches every address for which `decide(address, request)` returns nothing. */
export async function google(t, decide = () => undefined) {
  const server = await serve(t, async (request) => {
    const address = request.query.address ?? request.query.latlng;
    return (await decide(address, request)) ?? match(address);
  });
  return Object.assign(server, {
    args: ["geocode", "--provider", "google", "--base-url", server.url],
    asked: () => server.requests.map(({ query }) => query.address),
  });
}

/** A loopback URL where nothing listens. */
export async function deadUrl() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return `http://127.0.0.1:${port}`;
}

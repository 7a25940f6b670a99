// LocationIQ: https://docs.locationiq.com/
import type { Provider } from "../provider.js";
import { nominatimEndpoints } from "./shared/osm.js";
import { classifyFailure } from "./shared/reply.js";

export const locationiq: Provider = {
  name: "locationiq",
  host: "https://us1.locationiq.com",
  otherHosts: ["eu1.locationiq.com"],
  key: { parameter: "key", variables: ["LOCATIONIQ_API_KEY", "LOCATIONIQ_KEY"] },
  rates: [
    { count: 2, perMs: 1000 },
    { count: 60, perMs: 60_000 },
  ],
  terms: { storage: "caches may be limited to 48 hours on the free plan", attribution: "LocationIQ; OpenStreetMap" },
  ...nominatimEndpoints("/v1", { format: "json", normalizecity: "1", matchquality: "1" }, (reply, body) => {
    // The messages are better documented than their HTTP statuses.
    const error = body.text("error") ?? "";
    if (/^rate limited/i.test(error)) return classifyFailure({ ...reply, status: 429 }, error);
    return /^(invalid key|key not active)/i.test(error) ? { kind: "key_refused", reason: error } : undefined;
  }),
};

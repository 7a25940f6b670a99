// LocationIQ.
import type { Provider } from "../provider.js";
import { nominatimEndpoints } from "./shared/osm.js";
import { classifyFailure } from "./shared/reply.js";

export const locationiq: Provider = {
  name: "locationiq",
  about: {
    title: "LocationIQ",
    documentation: "https://docs.locationiq.com/",
    tested: "recordings",
  },
  host: "https://us1.locationiq.com",
  otherHosts: ["eu1.locationiq.com"],
  key: {
    parameter: "key",
    variables: ["LOCATIONIQ_API_KEY", "LOCATIONIQ_KEY"],
    howToGet: "sign up at https://locationiq.com/ and copy an access token; there is a free plan",
  },
  rates: [
    { count: 2, perMs: 1000 },
    { count: 60, perMs: 60_000 },
  ],
  takesParts: true,
  terms: { storage: "48 hours on the free plan; check your plan's terms", attribution: "LocationIQ; OpenStreetMap" },
  ...nominatimEndpoints(
    { root: "/v1", structuredPath: "/search/structured" },
    { format: "json", normalizecity: "1", matchquality: "1" },
    (reply, body) => {
      // The messages are better documented than their HTTP statuses.
      const error = body.text("error") ?? "";
      if (/^rate limited/i.test(error)) return classifyFailure({ ...reply, status: 429 }, error);
      return /^(invalid key|key not active)/i.test(error) ? { kind: "key_refused", reason: error } : undefined;
    },
  ),
};

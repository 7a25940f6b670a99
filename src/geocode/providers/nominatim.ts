// Nominatim, OpenStreetMap's geocoder.
import { describeReply } from "../../http/message.js";
import type { Provider } from "../provider.js";
import { nominatimEndpoints } from "./shared/osm.js";

export const nominatim: Provider = {
  name: "nominatim",
  about: {
    title: "Nominatim, OpenStreetMap's geocoder",
    documentation: "https://nominatim.org/release-docs/latest/api/Overview/",
    tested: "server",
    notes: [
      "It has no default host: give --base-url. Before you use the public server, read https://operations.osmfoundation.org/policies/nominatim/",
    ],
  },
  host: "https://nominatim.openstreetmap.org",
  policy: "https://operations.osmfoundation.org/policies/nominatim/",
  rates: [{ count: 1, perMs: 1000 }],
  takesParts: true,
  terms: { storage: "free (ODbL); the public server requires a cache", attribution: "OpenStreetMap contributors" },
  ...nominatimEndpoints({ root: "", structuredPath: "/search" }, { format: "jsonv2" }, (reply) => {
    // 418 means that this client is blocked, until it has sent nothing for hours.
    if (reply.status === 418) return { kind: "key_refused", reason: describeReply(reply) };
    // This 503 is about one query, and is not an outage.
    if (reply.status === 503 && /took too long/i.test(reply.text))
      return { kind: "fault", reason: describeReply(reply) };
    return undefined;
  }),
};

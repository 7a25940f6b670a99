// Describes each provider, for `geosluice providers` and the manual.
import type { Rate } from "../options/parsers.js";
import { UNIT_MS } from "../util/duration.js";
import { keyVariables } from "./account.js";
import { PROVIDERS } from "./providers/index.js";

const OFFLINE = {
  name: "offline",
  key_variables: [],
  rates: [],
  batch_size: 1,
  reverse: true,
  longest_query: null,
  storage: "free",
  attribution: "GeoNames, CC BY 4.0",
};

const LOCAL = { ...OFFLINE, name: "local", attribution: "as geosluice index --info shows" };

export function catalogue() {
  const entries = PROVIDERS.map((provider) => ({
    name: provider.name,
    key_variables: keyVariables(provider),
    rates: provider.rates.map(formatRate),
    /** It is 1 if there is no batch endpoint. */
    batch_size: provider.forward.batch?.size ?? 1,
    reverse: provider.reverse !== undefined,
    longest_query: provider.maxQueryLength ?? null,
    storage: provider.terms.storage,
    attribution: provider.terms.attribution,
  }));
  return [OFFLINE, LOCAL, ...entries];
}

function formatRate({ count, perMs }: Rate): string {
  const [unit, ms] = Object.entries(UNIT_MS).find(([, ms]) => ms >= perMs) ?? ["d", UNIT_MS.d];
  return `${(count * ms) / perMs}/${unit}`;
}

/** Returns a table with a header row. It shows a provider's customary key variable in preference to geosluice's own. */
export function catalogueCells(): string[][] {
  const rows = catalogue().map((entry) => [
    entry.name,
    entry.key_variables[1] ?? entry.key_variables[0] ?? "-",
    entry.rates.join(", ") || "-",
    entry.batch_size > 1 ? String(entry.batch_size) : "-",
    entry.reverse ? "yes" : "no",
    String(entry.longest_query ?? "-"),
    entry.storage,
    entry.attribution,
  ]);
  return [["Provider", "Key variable", "Rate", "Batch", "Reverse", "Longest", "Storage", "Attribution"], ...rows];
}

// Warnings about a provider's terms of use.

import { fstatSync } from "node:fs";
import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { DEFAULT_TTL_MS } from "../store/cache.js";
import { UNIT_MS } from "../util/duration.js";
import type { Provider } from "./provider.js";

/** `flag` is the text that goes before a parameter to set it for this provider, such as `--param `. */
export function breachOfTerms(
  { name, terms }: Provider,
  params: Record<string, string>,
  { output, cache, cacheTtl = DEFAULT_TTL_MS }: Settings<GeoCommand>,
  flag: string,
): string | undefined {
  const [parameter, value] = terms.storingNeeds ?? [];
  const stores = (output ?? cache) !== undefined || fstatSync(1).isFile();
  if (parameter && stores && params[parameter]?.toLowerCase() !== value?.toLowerCase()) {
    return `${name}'s terms forbid storing these answers. Add ${flag}${parameter}=${value}, which it bills differently`;
  }
  const { keepDays = Number.POSITIVE_INFINITY } = terms;
  if (cache === undefined || cacheTtl <= keepDays * UNIT_MS.d) return undefined;
  return `${name}'s terms let answers be stored for ${keepDays} days. Use --cache-ttl ${keepDays}d or less`;
}

export function describeBilling({ name, terms }: Provider, params: Record<string, string>): string | undefined {
  const [parameter, effect] = terms.billed ?? [];
  return parameter && params[parameter] ? `With the parameter ${parameter}, ${name} ${effect}` : undefined;
}

export function describePolicy({ name, policy }: Provider): string {
  return (
    `This ${name} server has a usage policy: ${policy}\nRequests go one at a time, at its rate or below. ` +
    "It is for small, one-off jobs without personal data. Use --cache if you may run this again, and --rate 4/m on a schedule"
  );
}

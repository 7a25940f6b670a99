import { statSync } from "node:fs";
import { Command } from "commander";
import { fileError } from "../util/errors.js";
import { count } from "./summary.js";
import { type Cache, type CacheStats, isUrl, openCache } from "../store/cache.js";
import { option } from "./options.js";
import * as values from "../options/parsers.js";

interface CacheOptions {
  cacheTtl?: number;
  json?: boolean;
}

function describeStats({ sources, ...stats }: CacheStats): string {
  const bySource = Object.entries(sources).map(([source, entries]) => [`from ${source}`, entries]);
  return [...Object.entries(stats), ...bySource]
    .map(([name, value]) => `${`${name}:`.padEnd(8)} ${value ?? "-"}`)
    .join("\n");
}

const ACTIONS: [name: string, help: string, act: (cache: Cache, options: CacheOptions) => Promise<string>][] = [
  [
    "stats",
    "what the cache holds",
    async (cache, { cacheTtl, json }) => (json ? JSON.stringify : describeStats)(await cache.stats(cacheTtl)),
  ],
  [
    "prune",
    "remove the expired answers",
    async (cache, { cacheTtl }) => `removed ${count(await cache.prune(cacheTtl), "answer(s)")}`,
  ],
  ["clear", "remove all answers", async (cache) => `removed ${count(await cache.clear(), "answer(s)")}`],
];

export function cacheCommand(): Command {
  const command = new Command("cache").description(
    "look after a --cache, in a file or in Redis: stats, prune or clear",
  );
  for (const [name, help, act] of ACTIONS) {
    const action = command.command(name).description(help).argument("<path|url>");
    if (name !== "clear")
      action.addOption(option("--cache-ttl <time>", "default: as in the run that stored each answer", values.duration));
    if (name === "stats") action.option("--json", "print JSON");
    action.action(async (path: string, options: CacheOptions) => {
      try {
        if (!isUrl(path)) statSync(path);
      } catch (error) {
        throw fileError("read", path, error);
      }
      const cache = await openCache(path);
      try {
        console.log(await act(cache, options));
      } finally {
        await cache.close();
      }
    });
  }
  return command;
}

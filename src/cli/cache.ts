import { statSync } from "node:fs";
import { Command } from "commander";
import { fileError } from "../errors.js";
import { count } from "../report/tally.js";
import type { Cache, CacheStats } from "../store/cache.js";
import { option } from "./options.js";
import * as values from "./values.js";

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

const ACTIONS: [name: string, help: string, act: (cache: Cache, options: CacheOptions) => string][] = [
  [
    "stats",
    "what the cache holds",
    (cache, { cacheTtl, json }) => (json ? JSON.stringify : describeStats)(cache.stats(cacheTtl)),
  ],
  [
    "prune",
    "remove the expired answers",
    (cache, { cacheTtl }) => `removed ${count(cache.prune(cacheTtl), "answer(s)")}`,
  ],
  ["clear", "remove all answers", (cache) => `removed ${count(cache.clear(), "answer(s)")}`],
];

export function cacheCommand(): Command {
  const command = new Command("cache").description("look after a --cache file: stats, prune or clear");
  for (const [name, help, act] of ACTIONS) {
    const action = command.command(name).description(help).argument("<path>");
    if (name !== "clear")
      action.addOption(option("--cache-ttl <time>", "default: as in the run that stored each answer", values.duration));
    if (name === "stats") action.option("--json", "print JSON");
    action.action(async (path: string, options: CacheOptions) => {
      try {
        statSync(path);
      } catch (error) {
        throw fileError("read", path, error);
      }
      const cache = await (await import("../store/cache.js")).Cache.open(path);
      try {
        console.log(act(cache, options));
      } finally {
        cache.close();
      }
    });
  }
  return command;
}

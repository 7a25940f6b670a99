import { statSync } from "node:fs";
import { Command } from "commander";
import type { Settings } from "../options/types.js";
import type { Cache, CacheStats } from "../store/cache.js";
import { isUrl, openCache } from "../store/open-cache.js";
import { fileError } from "../util/errors.js";
import { count } from "../util/numbers.js";
import { defineCommand } from "./command.js";

function describeStats({ sources, ...stats }: CacheStats): string {
  const bySource = Object.entries(sources).map(([source, entries]) => [`from ${source}`, entries]);
  return [...Object.entries(stats), ...bySource]
    .map(([name, value]) => `${`${name}:`.padEnd(8)} ${value ?? "-"}`)
    .join("\n");
}

function subcommand<Name extends "stats" | "prune" | "clear">(
  name: Name,
  description: string,
  act: (cache: Cache, settings: Settings<Name>) => Promise<string>,
): Command {
  const run = async ([path = ""]: string[], settings: Settings<Name>): Promise<void> => {
    try {
      if (!isUrl(path)) statSync(path);
    } catch (error) {
      throw fileError("read", path, error);
    }
    const cache = await openCache(path);
    console.log(await act(cache, settings).finally(() => cache.close()));
  };
  return defineCommand(name, { description, argument: ["<path|url>", "the cache's file, or its redis:// URL"], run });
}

const removed = (answers: number): string => `removed ${count(answers, "answer(s)")}`;

export const cacheCommand = new Command("cache")
  .description("show, prune or clear the answers in a --cache")
  .addCommand(
    subcommand("stats", "show what the cache holds", async (cache, { cacheTtl, json }) =>
      (json ? JSON.stringify : describeStats)(await cache.stats(cacheTtl)),
    ),
  )
  .addCommand(
    subcommand("prune", "remove the expired answers", async (cache, { cacheTtl }) =>
      removed(await cache.prune(cacheTtl)),
    ),
  )
  .addCommand(subcommand("clear", "remove all answers", async (cache) => removed(await cache.clear())));

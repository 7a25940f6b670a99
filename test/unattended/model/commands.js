// What differs between the commands: their flags, the cells that make a query, and the cells that hold an answer.
import { fileURLToPath } from "node:url";

const MAP_FUNCTION = fileURLToPath(new URL("./map-function.js", import.meta.url));

/** Geocodio takes batches, and Google does not. */
export function servicesOf({ command, chain, batches }) {
  if (!command.hasProviders) return ["api"];
  return chain ? ["google", "geocodio"] : [batches ? "geocodio" : "google"];
}

const address = (query) => ({ address: `${query} Larch Row` });

const geocoding = (name, queryCells) => ({
  hasProviders: true,
  queryCells,
  flags: (job, url) => [
    ...[name, "--provider", servicesOf(job).join()],
    ...servicesOf(job).flatMap((service) => ["--base-url", `${service}=${url}/${service}`]),
    ...(job.batches || job.chain ? ["--batch-size", job.batches ? job.batchSize : 1, "--linger", "20ms"] : []),
  ],
  answerCells: (label) => ({
    geo_status: label ? "ok" : "error",
    geo_lat: label ? "1.5" : "",
    geo_lng: label ? "2.5" : "",
    geo_formatted: label ?? "",
  }),
  answerIn: (cells) => ({ status: cells.geo_status, label: cells.geo_formatted }),
});

const enriching = (request) => ({
  answersGoStale: true,
  queryCells: address,
  flags: (_, url) => [
    ...["enrich", ...request(`${url}/api`)],
    ...["--header", "Authorization: Bearer {env:TOKEN}", "--select", "label=label"],
  ],
  answerCells: (label) => ({ label: label ?? "", http_status: label ? "ok" : "error" }),
  answerIn: (cells) => ({ status: cells.http_status, label: cells.label }),
});

const mapping = (mode) => ({
  isMap: true,
  answersGoStale: true,
  queryCells: address,
  flags: (job, url) => [
    "map",
    "--fn",
    MAP_FUNCTION,
    "--param",
    `url=${url}/api`,
    "--batch-size",
    job.batchSize,
    ...mode,
  ],
  answerIn: ({ label = "" }) => ({ status: label ? "ok" : "error", label }),
});

export const COMMANDS = {
  geocode: geocoding("geocode", address),
  "enrich by GET": enriching((url) => ["--url", `${url}?q={address}`]),
  "map of a column": mapping(["--from", "address", "--into", "label"]),
  reverse: geocoding("reverse", (query) => ({ lat: String(query / 100), lng: "-72.5" })),
  "enrich by POST": enriching((url) => ["--url", url, "--body", '{"q":"{address}"}']),
  "map of a table": mapping([]),
};

/** The files of one shard, or of a job that has none. */
export function filesOf(job, shard) {
  const name = (stem) => `${stem}${job.shards > 1 ? `-${shard + 1}` : ""}.${job.outputFormat}`;
  const input = `in.${job.inputFormat}`;
  const output = job.inPlace ? input : job.partitions ? "out" : name("out");
  return { input, output, rejects: job.rejects ? name("rejects") : undefined, journal: `${output}.resume` };
}

export function argumentsOf(job, shard, url) {
  const { input, output, rejects } = filesOf(job, shard);
  return [
    ...job.command.flags(job, url),
    input,
    ...(job.redirected ? [] : ["-o", output]),
    ...(job.redirected || job.partitions ? ["--to", job.outputFormat] : []),
    ...(job.partitions ? ["--partition-by", "area"] : []),
    ...(rejects ? ["--rejects", rejects] : []),
    ...(job.shards > 1 ? ["--shard", `${shard + 1}/${job.shards}`] : []),
    ...(job.cache ? ["--cache", "cache.db"] : []),
    ...(job.update ? ["--update"] : []),
    ...["--concurrency", job.concurrency, "--bundle-size", job.batchSize * job.batchesInBundle],
    // No deadline may pass, however busy the machine is.
    ...["--retries", 0, "--timeout", "1h", "--give-up-after", "1h"],
    ...["--log-level", job.logLevel, "--summary", "summary.json"],
  ];
}

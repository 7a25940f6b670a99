// Turns a seed into a job: a command, its formats and features, and the mishaps that it will meet.
import { seededRandom } from "../../support/random.js";
import { COMMANDS } from "./commands.js";
import { MISHAPS } from "./mishaps.js";

const TEXT_FORMATS = ["csv", "tsv", "ndjson", "json", "csv.gz"];
const FORMATS = [...TEXT_FORMATS, "xlsx", "parquet", "arrow"];
const FEATURES = ["inPlace", "redirected", "rejects", "partitions", "chain", "batches", "cache", "update"];
export const TRAITS = [...Object.keys(COMMANDS), ...FORMATS, "geojson", ...FEATURES, "shards", ...Object.keys(MISHAPS)];

export function dice(seed) {
  const random = seededRandom(seed);
  const between = (least, most) => least + Math.floor(random() * (most - least + 1));
  return { between, chance: (share) => random() < share, pick: (list) => list[between(0, list.length - 1)] };
}

export function drawJob(seed) {
  const { between, chance, pick } = dice(seed);
  // The command and the first mishap go by turns, so that a few seeds have them all.
  const inTurn = (list, turn = seed) => list[turn % list.length];
  const name = inTurn(Object.keys(COMMANDS));
  const command = COMMANDS[name];
  const layout = pick(["file", "file", "inPlace", "inPlace", "partitions", "shards", "shards", "redirected"]);
  const inPlace = layout === "inPlace";
  const inputFormat = pick(inPlace ? TEXT_FORMATS : FORMATS);
  const canGzip = layout !== "partitions" && layout !== "redirected";
  const outputFormats = [...FORMATS, "geojson"].filter(
    (format) => (canGzip || format !== "csv.gz") && (command.hasProviders || format !== "geojson"),
  );
  const job = {
    seed,
    name,
    command,
    inputFormat,
    outputFormat: inPlace ? inputFormat : pick(outputFormats),
    inPlace,
    redirected: layout === "redirected",
    partitions: layout === "partitions",
    shards: layout === "shards" ? pick([2, 2, 3]) : 1,
    rejects: !inPlace && chance(0.35),
    chain: command.hasProviders && chance(0.45),
    batches: command.isMap || (command.hasProviders && chance(0.45)),
    cache: !command.isMap && chance(0.4),
    update: !command.isMap && chance(0.3),
    rows: between(24, 60),
    // Long notes fill a disk with the output, and short ones with the journal.
    noteLength: pick([5, 5, 4000]),
    hasBadRows: !command.isMap && chance(0.3),
    batchSize: between(2, 5),
    batchesInBundle: pick([2, 600]),
    concurrency: pick([1, 3, 8]),
    logLevel: pick(["info", "debug"]),
    ranBefore: chance(layout === "shards" || layout === "partitions" ? 0.4 : 0.1),
  };
  const kinds = Object.keys(MISHAPS);
  const fits = (kind) => MISHAPS[kind].fits?.(job) ?? true;
  const first = inTurn(kinds, seed + Math.floor(seed / kinds.length));
  const later = Array.from({ length: between(2, 3) }, () => pick(kinds.filter(fits)));
  const keepsAnswers = !job.redirected || (job.cache && !job.hasBadRows);
  return {
    ...job,
    mishaps: [first, ...later].filter(fits),
    /** What every run meets once the mishaps are over. */
    routine: keepsAnswers ? pick(["nothing", "cap", "spent quota"]) : "nothing",
  };
}

const featuresOf = (job) => [...FEATURES.filter((name) => job[name]), ...(job.shards > 1 ? ["shards"] : [])];

export const traitsOf = (job) => [job.name, job.inputFormat, job.outputFormat, ...featuresOf(job), ...job.mishaps];

export function titleOf(job) {
  const setting = [job.name, `${job.inputFormat} to ${job.outputFormat}`, ...featuresOf(job)].join(", ");
  return `${setting}; ${job.mishaps.join(", ")}; then ${job.routine}`;
}

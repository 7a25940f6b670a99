// Every option, declared once. The flags, `--help`, `--config`, the library's checks and all their types derive from this.
import { PRECISIONS } from "../util/geo.js";
import { LOG_LEVELS } from "../util/log.js";
import { INPUT_FORMATS, OUTPUT_FORMATS } from "./formats.js";
import type { KINDS } from "./parsers.js";

export interface OptionSpec {
  help: string;
  /** A kind of value, or a list of choices. An option without one is a switch. */
  kind?: keyof typeof KINDS | readonly string[];
  /** As it would be typed. A switch that is on by default has the flag `--no-NAME`. */
  default?: string | true;
  /** The flag's name, if it is not the option's name in kebab case. */
  flag?: string;
  short?: string;
  /** What `--help` calls the value, if not by its kind. */
  arg?: string;
  /** Flags that cannot be given with it. */
  conflicts?: readonly string[];
  /** Options in `--config` that this flag overrules, because they say the same thing another way. */
  overrules?: readonly string[];
  /** The environment variable that gives its default, for these commands. */
  env?: { name: string; commands: readonly string[] };
  /** It is about files, terminals or exit codes, so the library refuses it. */
  cliOnly?: true;
  hidden?: true;
}

function group<const Command extends string, const Options extends Record<string, OptionSpec>>(
  heading: string,
  commands: readonly Command[],
  // A misspelt field of an entry is a compile error.
  options: Options & { [Name in keyof Options]: Record<Exclude<keyof Options[Name], keyof OptionSpec>, never> },
): { heading: string; commands: readonly Command[]; options: Options } {
  return { heading, commands, options };
}

const GEO = ["geocode", "reverse"] as const;
const LOOKUP = [...GEO, "enrich"] as const;
const ROW = [...LOOKUP, "map"] as const;
export type GeoCommand = (typeof GEO)[number];
/** The commands that write each row back with a look-up's fields. */
export type LookupCommand = (typeof LOOKUP)[number];
export type RowCommand = (typeof ROW)[number];

export const DEFAULT_RETRIES = 5;
export const DEFAULT_CACHE_DAYS = 30;

export const USUAL_PREFIXES = { geocode: "geo_", enrich: "http_" } as const;

const cliOnly = true;
const hidden = true;
const PREFIX = { kind: "text", help: "goes before the added columns' names" } as const;
const TEMPLATE = { kind: "text", arg: "template" } as const;
const RATE_HELP = "the most requests to send, retries included; repeat for two windows";

// biome-ignore format: an option a line reads as a table
export const GROUPS = [
  group("Request", ["enrich"], {
    url: { kind: "text", arg: "template", help: "{column} is a row's value, {env:NAME} a secret" },
    method: { kind: "text", arg: "name", help: "the HTTP method (default: GET, or POST with --body)" },
    requestHeader: { kind: "headers", flag: "header", help: "a request header, as a template; repeats" },
    body: { kind: "json", arg: "template", help: "JSON, or a form such as 'q={name}'" },
    secretCommand: { kind: "pairs", arg: "name=command", help: "{env:NAME} is what the command prints; it runs again when the token expires" },
  }),
  group("Reply", ["enrich"], {
    select: { kind: "pairs", arg: "name=expr", help: "a column from a JMESPath expression; repeats" },
    noMatchWhen: { kind: "text", arg: "expr", help: "true when the reply says that nothing was found" },
    errorWhen: { kind: "text", arg: "expr", help: "the reason, when the reply says that the request failed" },
    throttledWhen: { kind: "text", arg: "expr", help: "true when the reply says to slow down" },
  }),
  group("Function", ["map"], {
    fn: { kind: "file", arg: "module", cliOnly, help: "a JavaScript file whose default export is the function" },
    into: { kind: "text", arg: "name", help: "column mode: one value for each row goes into this column" },
    from: { kind: "list", help: "column mode: what the function gets (default: the whole row)" },
    schema: { kind: "text", arg: "name:type,...", help: "fixes and checks the output's columns" },
    param: { kind: "pairs", help: "a value for the function's params; repeats" },
    batchSize: { kind: "size", default: "100", help: "rows in one chunk" },
    partition: { kind: "part", cliOnly, hidden, help: "which part of an engine's data the input is" },
  }),
  group("Input", ["geocode"], {
    address: { kind: "list", arg: "spec", help: "columns (street,city or 4-8) or a template (default: detected)" },
    country: { kind: "text", arg: "code", help: "a country for all rows, or '{column}'" },
    structured: { help: "send the address in parts, to providers that take parts" },
  }),
  group("Input", ["reverse"], {
    lat: { kind: "text", arg: "column", help: "the latitude, or both as lat,lng (default: by header)" },
    lng: { kind: "text", arg: "column", help: "the longitude (default: by header)" },
  }),
  group("Input", ["report"], {
    prefix: { kind: "text", help: "what the added columns' names begin with (default: detected)" },
    address: { kind: "list", help: "the columns that were geocoded (default: detected)" },
  }),
  group("Columns", ["index"], {
    number: { ...TEMPLATE, help: "the house number, such as '{nr}{suffix}' (default: by header)" },
    street: { ...TEMPLATE, help: "the street, such as '{name} {type}' (default: by header)" },
    city: { ...TEMPLATE, help: "the town: '{column}', or plain text for all rows" },
    state: { ...TEMPLATE, help: "the state or region, likewise" },
    postcode: { ...TEMPLATE, help: "the postcode, likewise" },
    country: { ...TEMPLATE, help: "the country, likewise" },
    lat: { kind: "text", arg: "column", help: "the latitude (default: by header, or from the geometry)" },
    lng: { kind: "text", arg: "column", help: "the longitude, likewise" },
  }),
  group("Input", [...ROW, "report", "index"], {
    format: { kind: INPUT_FORMATS, arg: "name", cliOnly, help: "the input's format, if not the detected one" },
    delimiter: { kind: "delimiter", cliOnly, help: "the field separator (default: detected)" },
    encoding: { kind: "encoding", cliOnly, help: "the text encoding (default: detected)" },
    skipLines: { kind: "count", cliOnly, help: "lines to ignore at the top" },
    sheet: { kind: "text", arg: "name", cliOnly, help: "the workbook's sheet, by name or number" },
  }),
  group("Input", ROW, {
    header: { default: true, help: "the first line is data" },
    limit: { kind: "count", help: "only the first N rows" },
    null: { kind: "list", arg: "list", help: "the texts that count as blank (default: NULL, N/A, #REF! and the like)" },
  }),
  group("Provider", GEO, {
    provider: { kind: "list", arg: "a,b", default: "offline", help: 'one, or a chain; see "geosluice providers"' },
    minPrecision: { kind: PRECISIONS, arg: "level", help: "the coarsest answer that counts as ok" },
    minConfidence: { kind: "share", arg: "n", help: "the least confidence that counts as ok, from 0 to 1" },
    partial: { default: true, help: "a match of only a part of the query is not ok" },
    key: { kind: "perProvider", arg: "key", help: "the API key; safer: --key-file, or GEOSLUICE_<PROVIDER>_KEY" },
    keyFile: { kind: "perProvider", arg: "file", overrules: ["key"], help: "a file that holds the key; in a chain, PROVIDER=FILE" },
    baseUrl: { kind: "perProvider", arg: "url", help: "replaces the provider's scheme and host" },
    param: { kind: "pairs", help: "a parameter to add to each request; repeats" },
    index: { kind: "files", arg: "file", help: 'for local: a file that "geosluice index" has built; repeats' },
    language: { kind: "text", arg: "code", help: "the language of the answers" },
    batchSize: { kind: "size", help: "rows in one call, where the provider takes batches" },
  }),
  group("Output", [...ROW, "merge", "report"], {
    output: { kind: "file", short: "o", cliOnly, help: "write here, whole or not at all; .gz compresses" },
  }),
  group("Output", ["index"], {
    output: { kind: "file", short: "o", help: "write the index here, whole or not at all" },
    credit: { kind: "text", help: "the credit that the files' publisher asks for (default: by layout)" },
    info: { conflicts: ["output"], help: "print an index's sources, dates, credits and counts" },
  }),
  group("Output", [...ROW, "merge"], {
    to: { kind: OUTPUT_FORMATS, arg: "format", cliOnly, help: "the output's format, if not that of -o or the input" },
    excel: { cliOnly, help: "CSV for a spreadsheet, in the input's delimiter and decimal mark" },
    formulaGuard: { default: true, cliOnly, help: "never put ' before text that a spreadsheet would run" },
  }),
  group("Output", ROW, {
    keep: { kind: "list", help: "the input columns to copy (default: all)" },
    unordered: { help: "write each row when it is ready" },
    rejects: { kind: "file", cliOnly, help: "rows that are not ok go here instead" },
    partitionBy: { kind: "text", arg: "column", cliOnly, help: "one file for each value, in the folder -o" },
  }),
  group("Output", GEO, {
    select: { kind: "pairs", arg: "name=expr", help: "a column from the provider's match, in JMESPath; repeats" },
    prefix: { ...PREFIX, default: USUAL_PREFIXES.geocode },
  }),
  group("Output", ["enrich"], { prefix: { ...PREFIX, default: USUAL_PREFIXES.enrich } }),
  group("Output", LOOKUP, {
    fields: { kind: "list", arg: "list", help: "the columns to add; a leading + adds to the usual ones" },
    update: { conflicts: ["overwrite"], overrules: ["overwrite"], help: "the input has the added columns: redo rows that are not ok" },
    overwrite: { overrules: ["update"], help: "the input has the added columns: redo all rows" },
    overrides: { kind: "file", cliOnly, help: "known answers; their rows are never sent" },
    on: { kind: "list", cliOnly, help: "the key that joins --overrides" },
  }),
  group("Flow", GEO, { rate: { kind: "providerRates", help: RATE_HELP } }),
  group("Flow", ["enrich", "map"], { rate: { kind: "rates", help: RATE_HELP } }),
  group("Flow", [...GEO, "map"], {
    retries: { kind: "count", default: `${DEFAULT_RETRIES}`, help: "retries after faults; throttling and outages use none" },
  }),
  group("Flow", ["enrich"], {
    retries: { kind: "count", help: `retries after faults (default: ${DEFAULT_RETRIES} for GET, else none)` },
  }),
  group("Flow", ROW, {
    concurrency: { kind: "size", default: "32", help: "most requests in flight" },
    bundleSize: { kind: "size", default: "3000", help: "rows read ahead as one group" },
    linger: { kind: "duration", default: "100ms", help: "on a pipe, the longest wait for a bundle to fill" },
    timeout: { kind: "timeout", default: "30s", help: "the deadline for one attempt" },
    giveUpAfter: { kind: "timeout", default: "5m", help: "stop when nothing is answered for this long" },
    sharedRate: { kind: "text", arg: "redis-url", help: "one pace for all processes with this provider and key" },
    shard: { kind: "part", cliOnly, help: "take the I-th of N parts; see merge" },
    describe: { cliOnly, hidden, help: "for the engines: print the job's columns" },
    marks: { cliOnly, hidden, conflicts: ["unordered", "shard"], help: "for the engines: count the finished rows after each bundle" },
  }),
  group("Spending", LOOKUP, {
    cache: { kind: "text", arg: "path", env: { name: "GEOSLUICE_CACHE", commands: GEO }, overrules: ["noCache"], help: "keep answers between runs, in a file or at redis://" },
    noCache: { overrules: ["cache"], help: "use no cache, whatever --config or the environment says" },
    cacheTtl: { kind: "duration", help: `how old a stored answer may be (default: ${DEFAULT_CACHE_DAYS}d in the cache)` },
    dryRun: { cliOnly, help: "send nothing; print what a run would cost" },
    dedupe: { default: true, help: "send equal queries again" },
  }),
  group("Spending", ROW, { maxLookups: { kind: "count", help: "stop with 75 rather than make more look-ups" } }),
  group("Reporting", ["merge"], {
    summaries: { kind: "files", help: "add up these --summary files" },
    summary: { kind: "file", help: "write their sum here, in place of printing it" },
  }),
  group("Reporting", [...ROW, "merge", "report", "index"], {
    quiet: { short: "q", cliOnly, help: "print errors only" },
  }),
  group("Reporting", ROW, {
    logLevel: { kind: LOG_LEVELS, arg: "level", default: "info", cliOnly, overrules: ["quiet"], help: "how much to print" },
    logFormat: { kind: ["text", "json"], arg: "format", default: "text", cliOnly, help: "how to print it" },
    summary: { kind: "file", cliOnly, help: "write the counts as JSON, however the run ends" },
    minMatch: { kind: "share", cliOnly, help: "exit 1 with a smaller share of ok rows" },
    config: { kind: "file", cliOnly, help: "JSON of options by their long names; flags win" },
  }),
  group("Options", ["stats", "prune"], {
    cacheTtl: { kind: "duration", help: "how long an answer is good (default: as in the run that stored it)" },
  }),
  group("Options", ["stats", "providers"], { json: { help: "print JSON" } }),
] as const;

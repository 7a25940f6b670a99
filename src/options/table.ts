// Every option, declared once. The flags, `--help`, `--config`, the library's checks and all their types derive from this.
import { PRECISIONS } from "../util/geo.js";
import { LOG_LEVELS } from "../util/log.js";
import { FORMAT_ALIASES, INPUT_FORMATS, OUTPUT_FORMATS } from "./formats.js";
import type { KINDS } from "./parsers.js";

export interface OptionSpec {
  help: string;
  /** Marks a common option: `-h` lists it, with this phrase of one line. */
  common?: string;
  /** A kind of value, or a list of choices. An option without one is a switch. */
  kind?: keyof typeof KINDS | readonly string[];
  /** Other words for the choices. */
  spellings?: Readonly<Record<string, string>>;
  /** A sentence for the error that a wrong choice gets. */
  ifInvalid?: string;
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
const PREFIX = { kind: "text", help: "the text that the names of the added columns begin with" } as const;
const TEMPLATE = { kind: "text", arg: "template" } as const;
const QUERY = { kind: "texts", cliOnly } as const;
const RATE = {
  common: "the most requests to send, such as 50/s",
  help: "the most requests to send, retries included, such as 50/s or 3000/m; repeat it to keep to several limits",
} as const;
const PRECISION_SPELLINGS = { city: "locality", town: "locality", zip: "postcode", state: "region" } as const;

// biome-ignore format: an option a line reads as a table
export const GROUPS = [
  group("Request", ["enrich"], {
    url: { ...TEMPLATE, common: "the URL, in which {column} is the row's value", help: "the URL to ask for each row; {column} stands for the row's value, and {env:NAME} for a secret from the environment" },
    method: { kind: "text", arg: "name", help: "the HTTP method (default: GET, or POST with --body)" },
    requestHeader: { kind: "headers", flag: "header", common: "a request header; {env:NAME} is a secret", help: "a request header, which may hold {column} and {env:NAME}; repeat it for more" },
    body: { kind: "json", arg: "template", common: "the request's body, as JSON or a form", help: "the request's body, as JSON or as a form such as 'q={name}'" },
    secretCommand: { kind: "pairs", arg: "name=command", help: "take {env:NAME} from what this command prints, and run it again when the token expires" },
  }),
  group("Reply", ["enrich"], {
    select: { kind: "pairs", arg: "name=expr", common: "add a column from the reply, by JMESPath", help: "add a column that a JMESPath expression picks from the reply; repeat it for more" },
    noMatchWhen: { kind: "text", arg: "expr", help: "a JMESPath expression that is true when the reply means that nothing was found" },
    errorWhen: { kind: "text", arg: "expr", help: "a JMESPath expression that gives the reason when the reply means that the request failed" },
    throttledWhen: { kind: "text", arg: "expr", help: "a JMESPath expression that is true when the reply asks to slow down" },
  }),
  group("Function", ["map"], {
    fn: { kind: "file", arg: "module", cliOnly, common: "the JavaScript file that exports the function", help: "the JavaScript file whose default export is the function" },
    into: { kind: "text", arg: "name", common: "put one value for each row into this column", help: "keep the rows, and put the one value that the function yields for each into this column" },
    from: { kind: "list", common: "with --into, the columns to give the function", help: "with --into, the columns to give the function (default: the whole row)" },
    schema: { kind: "text", arg: "name:type,...", help: "the output's columns and their types, which every result is checked against" },
    param: { kind: "pairs", common: "a value that the function finds in params", help: "a value that the function finds in params; repeat it for more" },
    batchSize: { kind: "size", default: "100", common: "how many rows the function gets in one call", help: "how many rows the function gets in one call" },
    partition: { kind: "part", cliOnly, hidden, help: "which part of an engine's data the input is" },
  }),
  group("Input", ["geocode"], {
    query: { ...QUERY, arg: "address", common: "look up this address, in place of a file", help: "look up this address, in place of a file; repeat it for more" },
    address: { kind: "list", common: "the columns of the address (default: detected)", help: "the columns that hold the address, or a template such as '{no} {street}, {city}' (default: detected)" },
    country: { kind: "text", arg: "code", common: "the country of all rows, such as FR", help: "the country of all rows, such as FR, or '{column}' for each row's own; an answer outside it is imprecise" },
    structured: { help: "send the street, town and postcode separately, to the providers that take an address in parts" },
  }),
  group("Input", ["reverse"], {
    query: { ...QUERY, arg: "lat,lng", common: "look up this point, in place of a file", help: "look up this point, in place of a file; repeat it for more" },
    lat: { kind: "text", arg: "column", common: "the column of the latitude (default: detected)", help: "the column that holds the latitude, or both coordinates as lat,lng (default: detected)" },
    lng: { kind: "text", arg: "column", common: "the column of the longitude (default: detected)", help: "the column that holds the longitude (default: detected)" },
  }),
  group("Input", ["report"], {
    prefix: { kind: "text", common: "what the added columns' names begin with", help: "the text that the names of the added columns begin with (default: detected)" },
    address: { kind: "list", common: "the columns that were geocoded", help: "the columns that were geocoded (default: detected)" },
  }),
  group("Address columns", ["index"], {
    number: { ...TEMPLATE, common: "the house number, such as '{nr}{suffix}'", help: "the house number, such as '{nr}{suffix}' (default: detected)" },
    street: { ...TEMPLATE, common: "the street, such as '{name} {type}'", help: "the street, such as '{name} {type}' (default: detected)" },
    city: { ...TEMPLATE, common: "the town: '{column}', or one name for all rows", help: "the town: '{column}', or one name for all rows (default: detected)" },
    state: { ...TEMPLATE, help: "the state or region: '{column}', or one name for all rows (default: detected)" },
    postcode: { ...TEMPLATE, help: "the postcode: '{column}', or one code for all rows (default: detected)" },
    country: { ...TEMPLATE, common: "the country: '{column}', or one for all rows", help: "the country: '{column}', or one code for all rows (default: detected)" },
    lat: { kind: "text", arg: "column", common: "the column of the latitude", help: "the column that holds the latitude (default: detected, or taken from the geometry)" },
    lng: { kind: "text", arg: "column", common: "the column of the longitude", help: "the column that holds the longitude (default: detected, or taken from the geometry)" },
  }),
  group("Input", [...ROW, "report", "index"], {
    format: { kind: INPUT_FORMATS, spellings: FORMAT_ALIASES, ifInvalid: "--format is the input's format, and --to the output's.", arg: "name", cliOnly, help: "the input's format (default: detected)" },
    delimiter: { kind: "delimiter", cliOnly, help: "the input's field separator (default: detected)" },
    encoding: { kind: "encoding", cliOnly, help: "the input's text encoding (default: detected)" },
    skipLines: { kind: "count", cliOnly, help: "how many lines to ignore at the top of the input" },
    sheet: { kind: "text", arg: "name", cliOnly, help: "the sheet of a workbook to read, by its name or number" },
  }),
  group("Input", ROW, {
    header: { default: true, help: "read the first line as data, not as the names of the columns" },
    limit: { kind: "count", common: "work on only the first N rows", help: "work on only the first N rows" },
    null: { kind: "list", arg: "list", help: "the texts that count as a blank cell (default: NULL, N/A, #REF! and the like)" },
  }),
  group("Provider", GEO, {
    provider: { kind: "list", arg: "names", default: "offline", common: "who to ask, in turn (default: offline)", help: 'the provider to ask, or several, separated by commas, to try in turn until one gives an ok answer; "geosluice providers" lists them' },
    minPrecision: { kind: PRECISIONS, spellings: PRECISION_SPELLINGS, arg: "level", common: "the coarsest answer that is ok, such as street", help: "the coarsest answer that counts as ok; a coarser one is imprecise" },
    minConfidence: { kind: "share", arg: "n", help: "the least confidence that counts as ok, from 0 to 1; an answer that has none passes" },
    partial: { default: true, help: "count an answer as imprecise if it matches only a part of the query" },
    key: { kind: "perProvider", arg: "key", help: "the API key; other users of the machine can see it, so prefer --key-file or GEOSLUICE_<PROVIDER>_KEY" },
    keyFile: { kind: "perProvider", arg: "file", overrules: ["key"], common: "a file that holds the provider's API key", help: "a file that holds the API key; with several providers, write PROVIDER=FILE" },
    baseUrl: { kind: "perProvider", arg: "url", help: "the server to ask in place of the provider's own; with several providers, write PROVIDER=URL" },
    param: { kind: "pairs", help: "a parameter to add to each request; repeat it for more; with several providers, write PROVIDER:NAME=VALUE" },
    index: { kind: "files", arg: "file", help: 'for --provider local, a file that "geosluice index" has built; repeat it for more' },
    language: { kind: "text", arg: "code", help: "the language of the answers, such as fr" },
    batchSize: { kind: "size", help: "how many rows to send in one request, if the provider takes batches (default: set for each provider)" },
  }),
  group("Output", [...ROW, "merge", "report"], {
    output: { kind: "file", short: "o", cliOnly, common: "write to this file, not to standard output", help: "write to this file, which appears only once it is complete; a name that ends in .gz is compressed (default: standard output)" },
  }),
  group("Output", ["index"], {
    output: { kind: "file", short: "o", common: "write the index to this file", help: "write the index to this file, which appears only once it is complete" },
    credit: { kind: "text", help: "the credit that the files' publisher asks for (default: that of a known source)" },
    info: { conflicts: ["output"], common: "describe an index, in place of building one", help: "print an index's sources, dates, credits and counts, in place of building one" },
  }),
  group("Output", [...ROW, "merge"], {
    to: { kind: OUTPUT_FORMATS, spellings: FORMAT_ALIASES, arg: "format", cliOnly, common: "the output's format, such as csv, json or xlsx", help: "the output's format (default: by the name of -o, or else like the input)" },
    excel: { cliOnly, help: "write CSV for a spreadsheet, with the input's delimiter and decimal mark" },
    formulaGuard: { default: true, cliOnly, help: "do not put an apostrophe before a reply's text that a spreadsheet would run as a formula" },
  }),
  group("Output", ROW, {
    keep: { kind: "list", help: "the input columns to copy to the output (default: all)" },
    unordered: { help: "write each row as soon as it is ready, not in the input's order" },
    rejects: { kind: "file", cliOnly, help: "write the rows that are not ok to this file, and leave them out of the output" },
    partitionBy: { kind: "text", arg: "column", cliOnly, help: "write one file for each value of this column, into the folder that -o names" },
  }),
  group("Output", GEO, {
    select: { kind: "pairs", arg: "name=expr", help: "add a column that a JMESPath expression picks from the provider's match; repeat it for more" },
    prefix: { ...PREFIX, default: USUAL_PREFIXES.geocode },
  }),
  group("Output", ["enrich"], { prefix: { ...PREFIX, default: USUAL_PREFIXES.enrich } }),
  group("Output", LOOKUP, {
    fields: { kind: "list", arg: "list", common: "the fields to add; --help lists them", help: "the fields to add as columns: status,error for just these, +raw to add to the usual ones, -time_ms to leave one out, or all" },
    update: { conflicts: ["overwrite"], overrules: ["overwrite"], help: "read an earlier run's output, and look up again only the rows that are not ok" },
    overwrite: { overrules: ["update"], help: "read an earlier run's output, and look up all its rows again" },
    overrides: { kind: "file", cliOnly, help: "a file of answers that you know already; the rows that it answers are not looked up" },
    on: { kind: "list", cliOnly, help: "the columns by which rows are matched to those of --overrides" },
  }),
  group("Speed and retries", GEO, { rate: { ...RATE, kind: "providerRates", help: `${RATE.help} (default: set for each provider)` } }),
  group("Speed and retries", ["enrich", "map"], { rate: { ...RATE, kind: "rates" } }),
  group("Speed and retries", [...GEO, "map"], {
    retries: { kind: "count", default: `${DEFAULT_RETRIES}`, help: "how often to try again after a failure such as a time-out; throttling and outages do not count" },
  }),
  group("Speed and retries", ["enrich"], {
    retries: { kind: "count", help: `how often to try again after a failure such as a time-out (default: ${DEFAULT_RETRIES} for GET, and 0 for other methods)` },
  }),
  group("Speed and retries", ROW, {
    concurrency: { kind: "size", default: "32", help: "the most requests that may wait for a reply at one time" },
    bundleSize: { kind: "size", default: "3000", help: "how many rows are read ahead as one group" },
    linger: { kind: "duration", default: "100ms", help: "how long to wait for more rows from a pipe before working on those that have come" },
    timeout: { kind: "timeout", default: "30s", help: "how long one attempt may take" },
    giveUpAfter: { kind: "timeout", default: "5m", help: "stop with exit code 75 when the service has answered nothing for this long" },
    sharedRate: { kind: "text", arg: "redis-url", help: "share one rate limit, through this Redis server, with all processes that use the same service and key" },
    shard: { kind: "part", cliOnly, help: 'work on only the I-th of N parts of the input; "geosluice merge" joins the outputs' },
    describe: { cliOnly, hidden, help: "for the engines: print the job's columns" },
    marks: { cliOnly, hidden, conflicts: ["unordered", "shard"], help: "for the engines: count the finished rows after each bundle" },
  }),
  group("Spending", LOOKUP, {
    cache: { kind: "text", arg: "path", env: { name: "GEOSLUICE_CACHE", commands: GEO }, overrules: ["noCache"], common: "keep the answers in this file for later runs", help: "keep the answers for later runs, in this file or at a redis:// URL" },
    noCache: { overrules: ["cache"], help: "use no cache, even if --config or the environment names one" },
    cacheTtl: { kind: "duration", help: `the greatest age at which a stored answer is still used (default: ${DEFAULT_CACHE_DAYS}d for the cache)` },
    dryRun: { cliOnly, common: "send nothing, and count what a run would ask", help: "send nothing, and print how many look-ups a run would make" },
    dedupe: { default: true, help: "look up every row, even if an earlier row had the same query" },
  }),
  group("Spending", ROW, { maxLookups: { kind: "count", help: "make at most this many look-ups, and stop with exit code 75 if more are needed" } }),
  group("Reporting", ["merge"], {
    summaries: { kind: "files", common: "add up the shards' --summary files", help: "add up the counts in these files, which the shards wrote with --summary" },
    summary: { kind: "file", help: "write the sum of --summaries to this file, in place of printing it" },
  }),
  group("Reporting", [...ROW, "merge", "report", "index"], {
    quiet: { short: "q", cliOnly, help: "print no messages but errors" },
  }),
  group("Reporting", ROW, {
    verbose: { short: "v", cliOnly, overrules: ["quiet", "logLevel"], help: "print each request and each change of pace; the same as --log-level debug" },
    logLevel: { kind: LOG_LEVELS, arg: "level", default: "info", cliOnly, overrules: ["quiet", "verbose"], help: "the least important kind of message to print" },
    logFormat: { kind: ["text", "json"], arg: "format", default: "text", cliOnly, help: "the format of the messages" },
    summary: { kind: "file", cliOnly, help: "write the run's counts to this file as JSON, also when the run fails or is stopped; - is standard error" },
    minMatch: { kind: "share", cliOnly, help: "exit with 1 if the share of ok rows is below this, such as 0.95 or 95%" },
    config: { kind: "file", cliOnly, help: "read options from this JSON file, by their long names; flags overrule it" },
  }),
  group("Input", ["stats", "prune"], {
    cacheTtl: { kind: "duration", common: "the age at which an answer counts as expired", help: "the age at which an answer counts as expired (default: as in the run that stored it)" },
  }),
  group("Output", ["stats", "providers"], { json: { common: "print JSON in place of text", help: "print JSON in place of text" } }),
] as const;

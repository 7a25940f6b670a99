// The options that the row commands share.
import { type Command, Option } from "commander";
import { DEFAULTS } from "../options/defaults.js";
import { formatDuration } from "../util/duration.js";
import { INPUT_FORMATS, OUTPUT_FORMATS } from "../options/formats.js";
import { LOG_LEVELS } from "./log.js";
import * as values from "../options/parsers.js";

export function option<Value>(flags: string, help: string, parse?: (text: string, earlier: Value) => Value): Option {
  const made = new Option(flags, help);
  return parse ? made.argParser(parse) : made;
}

function timed(flags: string, help: string, ms: number, parse = values.positiveDuration): Option {
  return option(flags, help, parse).default(ms, formatDuration(ms));
}

export function inputOptions(): Option[] {
  return [
    option("--format <name>", "instead of detecting it").choices(INPUT_FORMATS),
    option("--delimiter <char>", "instead of detecting it", values.delimiter),
    option("--encoding <name>", "instead of detecting it", values.encoding),
    option("--no-header", "the first line is data"),
    option("--skip-lines <n>", "lines to ignore at the top", values.wholeNumber(0)),
    option("--sheet <name>", "of a workbook, by name or number"),
    option("--limit <n>", "only the first N rows", values.wholeNumber(0)),
  ];
}

export function outputOptions(): Option[] {
  return [
    option("-o, --output <file>", "write here, whole or not at all; .gz compresses"),
    option("--to <format>", "default: from -o, else as the input").choices(OUTPUT_FORMATS),
    option("--keep <columns>", "the input columns to copy (default: all)"),
    option("--unordered", "write each row when it is ready"),
    option("--rejects <file>", "rows that are not ok go here instead"),
    option("--partition-by <column>", "one file for each value, in the folder -o"),
    option("--excel", "CSV for a spreadsheet, in the input's delimiter and decimal mark"),
    option("--no-formula-guard", "never put ' before text that a spreadsheet would run"),
  ];
}

function fieldOptions(prefix: string): Option[] {
  return [
    option("--fields <list>", "the columns to add; a leading + adds to the usual ones"),
    option("--prefix <text>", "goes before the added columns' names").default(prefix),
    option("--update", "the input has the added columns: redo rows that are not ok").conflicts("overwrite"),
    option("--overwrite", "the input has the added columns: redo all rows"),
    option("--overrides <file>", "known answers; their rows are never sent"),
    option("--on <columns>", "the key that joins --overrides"),
  ];
}

export function flowOptions(parseRate = values.rate): Option[] {
  return [
    option("--concurrency <n>", "most requests in flight", values.wholeNumber(1)).default(DEFAULTS.concurrency),
    option("--bundle-size <n>", "rows read ahead as one group", values.wholeNumber(1)).default(DEFAULTS.bundleSize),
    timed("--linger <time>", "on a pipe, the longest wait for a bundle to fill", DEFAULTS.linger, values.duration),
    option("--rate <n/s|n/m>", "a ceiling, retries included; repeat for two windows", values.repeated(parseRate)),
    option("--retries <n>", "for faults; throttling and outages use none", values.wholeNumber(0)).default(
      DEFAULTS.retries,
    ),
    timed("--timeout <time>", "the deadline for one attempt", DEFAULTS.timeout),
    timed("--give-up-after <time>", "stop when nothing is answered for this long", DEFAULTS.giveUpAfter),
    option("--shared-rate <redis-url>", "one pace for all processes with this provider and key"),
    option("--shard <i/n>", "take the I-th of N parts; see merge", values.part),
    // For the engines' adapters.
    option("--describe", "print the job's columns").hideHelp(),
    option("--marks", "say after each bundle how many rows are done").hideHelp().conflicts(["unordered", "shard"]),
  ];
}

export function reportingOptions(): Option[] {
  return [
    option("-q, --quiet", "print errors only"),
    option("--log-level <level>", "how much to print").choices(LOG_LEVELS).default("info"),
    option("--log-format <format>", "how to print it").choices(["text", "json"]).default("text"),
    option("--summary <file>", "write the counts as JSON, however the run ends"),
    option("--min-match <share>", "exit 1 with a smaller share of ok rows", values.share),
    option("--config <file>", "JSON of options by their long names; flags win"),
  ];
}

export function addGroups(command: Command, groups: Record<string, Option[]>): Command {
  for (const [heading, options] of Object.entries(groups)) {
    for (const made of options) command.addOption(made.helpGroup(`${heading}:`));
  }
  return command;
}

function ledgerOptions(): Option[] {
  return [
    option("--cache <path>", "keep answers between runs, in a file or at redis://"),
    timed("--cache-ttl <time>", "how long a cached answer is good", DEFAULTS.cacheTtl, values.duration),
    maxLookupsOption(),
    option("--dry-run", "send nothing; print what a run would cost"),
    option("--no-dedupe", "send equal queries again"),
  ];
}

export function maxLookupsOption(): Option {
  return option("--max-lookups <n>", "stop with 75 rather than make more", values.wholeNumber(0));
}

/** For a command that writes each row back with a look-up's fields. */
export function lookupGroups(prefix: string, flow: Option[]): Record<string, Option[]> {
  return {
    Output: [...outputOptions(), ...fieldOptions(prefix)],
    Flow: flow,
    Spending: ledgerOptions(),
    Reporting: reportingOptions(),
  };
}

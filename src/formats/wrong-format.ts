// Notices a `--format` that does not fit the input, which nearly always was meant as `--to`.

import type { InputFormat, TextFormat } from "../options/formats.js";
import { inputError } from "../util/errors.js";
import type { TextInput } from "./text-input.js";

const OPENS_AS_JSON = /^\s*(\[\s*)?\{\s*"/;

export function formatRemedy(given: InputFormat): string {
  const output = given === "text" ? "" : `. For the output's format, use --to ${given}`;
  return `drop --format to detect it${output}`;
}

/** Throws if the input is surely in another format, and warns if it only seems to be. */
export function checkFormat({ source, sample, ended, firstLine }: TextInput, given: TextFormat): void {
  const doubt = `this does not look like ${given}; ${formatRemedy(given)}`;
  if (given === "json" || given === "ndjson") {
    if (sample.trim() === "" || /^\s*[[{]/m.test(sample)) return;
    // In NDJSON, good rows may follow bad ones.
    if (given === "json" || ended) throw inputError(source.name, firstLine, `not valid JSON; ${formatRemedy(given)}`);
    source.warn(firstLine, doubt);
  } else if (given !== "text") {
    const isCsv = given === "tsv" && source.extension === "csv" && !sample.includes("\t");
    const isJson = OPENS_AS_JSON.test(sample);
    // Read as CSV, JSON makes queries of its keys and quotes, which would be paid for.
    if (isJson && source.extension.includes("json")) throw inputError(source.name, firstLine, doubt);
    if (isCsv || isJson) source.warn(firstLine, doubt);
  }
}

// What to do about the rows of a finished run that are not ok.

import type { JobSettings } from "../job/run.js";
import type { Settings } from "../options/types.js";
import { count } from "../util/numbers.js";
import type { Summary } from "./summary.js";

type Options = JobSettings & Partial<Pick<Settings<"geocode">, "provider">>;

export function nextStepAfter({ imprecise, no_match, error }: Summary, options: Options): string | undefined {
  const rows = imprecise + no_match + error;
  // `map` adds no fields, and has no --update.
  if (rows === 0 || options.prefix === undefined) return undefined;
  const canCorrect = error < rows;
  const step = options.query ? "check the query, or give more detail" : redoing(options, canCorrect);
  const otherwise = canCorrect && options.provider !== undefined ? ". Another --provider may find more" : "";
  return `Next step for the ${count(rows, "row(s)")} not ok: ${step}${otherwise}`;
}

function redoing({ rejects, output, partitionBy }: Options, canCorrect: boolean): string {
  const inFile = partitionBy === undefined && output !== undefined && output !== "-";
  const file = rejects ?? (inFile ? output : "the saved output");
  const first = canCorrect ? `correct them in ${file}, then` : "to try them again,";
  // With the same -o, the few redone rows would replace all the good ones.
  const flags = rejects ? "--update, another -o and no --rejects" : "--update";
  return `${first} use ${canCorrect ? "it" : file} as the input, with ${flags}`;
}

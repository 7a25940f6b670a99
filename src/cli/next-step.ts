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
  const step = options.query ? "check the query, or give more detail, such as --country" : redoing(options, canCorrect);
  const otherwise = canCorrect && options.provider !== undefined ? ". Another --provider may find more" : "";
  return `Next step for the ${count(rows, "row(s)")} not ok: ${step}${otherwise}`;
}

/** The other options must stay, or the rows would go to another provider, or be judged by other demands. */
function redoing({ rejects, output, partitionBy, keep }: Options, canCorrect: boolean): string {
  // The output may lack the columns that make the query.
  if (keep !== undefined) return `${canCorrect ? "correct the input, then " : ""}run this command again`;
  const file = partitionBy === undefined && output !== undefined && output !== "-" ? output : "the saved output";
  const first = canCorrect ? `correct ${rejects ?? file}, then ` : "";
  // With the rejects alone as the input, the few redone rows would replace all the good ones.
  const [input, change] = rejects
    ? [`${file} and ${rejects}`, "--update in place of --rejects"]
    : [file, "--update added"];
  return `${first}run this command on ${input}, with ${change} and its other options unchanged`;
}

// What to do about the rows of a finished run that are not ok.

import type { JobSettings } from "../job/run.js";
import type { Settings } from "../options/types.js";
import { count } from "../util/numbers.js";
import type { Summary } from "./summary.js";

type Options = JobSettings & Partial<Pick<Settings<"geocode">, "provider">>;

export function nextStepAfter({ imprecise, no_match, error }: Summary, options: Options): string | undefined {
  const { prefix, provider, query, rejects, output, partitionBy } = options;
  const rows = imprecise + no_match + error;
  // `map` adds no fields, and has no --update.
  if (rows === 0 || prefix === undefined) return undefined;
  const file = rejects ?? (partitionBy === undefined && output !== "-" ? output : undefined) ?? "the output";
  const steps = [
    query
      ? "check the spelling, or give more detail"
      : error === rows
        ? `to try them again, run the command on ${file} with --update`
        : `correct them in ${file}, and run the command on that file with --update`,
    provider !== undefined && error < rows && otherProvider(provider),
  ];
  const listing = query || rejects ? "" : ". --rejects FILE puts such rows in a file of their own";
  return `Next step for the ${count(rows, "row(s)")} not ok: ${steps.filter(Boolean).join("; ")}${listing}`;
}

function otherProvider(provider: string): string {
  const reason = provider === "offline" ? ", since offline knows only towns and US postcodes" : "";
  return `or try another --provider${reason}`;
}

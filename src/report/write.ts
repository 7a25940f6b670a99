// `geosluice report`: reads a finished file once, and writes its page.
import { fstatSync, statSync } from "node:fs";
import { basename } from "node:path";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../flow/outcome.js";
import { findTarget, openDestination, type Target } from "../io/destination.js";
import type { ReadOptions } from "../formats/format.js";
import { Input } from "../io/input.js";
import type { Origin } from "../io/source.js";
import { Secrets } from "../util/secrets.js";
import { withPaths } from "../table/nested.js";
import { type InputRow, union } from "../table/row.js";
import { createLog } from "../cli/log.js";
import { count } from "../cli/summary.js";
import { renderPage } from "./page.js";
import { isMainField } from "./prefix.js";
import { type ResultOptions, resultReader } from "./result.js";
import { Survey, UNREADABLE } from "./survey.js";

export interface PageOptions extends ResultOptions, Omit<ReadOptions, "hints"> {
  output?: string;
  quiet?: boolean;
}

export async function writePage(file: string | undefined, options: PageOptions): Promise<void> {
  const log = createLog({ ...options, logLevel: "info", logFormat: "text" }, new Secrets(), console.error);
  const input = new Input(file === undefined ? [] : [file], { ...options, hints: { wants: isMainField } }, log);
  const origin = input.origins[0] as Origin;
  const target = findTarget(options.output);
  if (target.name === undefined && process.stdout.isTTY) {
    throw new GeosluiceError("the page is not for a terminal; write it with -o PAGE.html");
  }
  protect(origin, target);
  const survey = await surveyInput(input, origin.name, options, log).finally(() => input.close());
  const unreadable = survey.statuses.rowsOf(UNREADABLE);
  if (unreadable > 0) log.warn(`${origin.name}: ${count(unreadable, "row(s)")} could not be read; the page says why`);
  const page = renderPage(basename(origin.name), survey);
  const destination = await openDestination(target);
  try {
    await destination.write(page);
    await destination.finish();
  } finally {
    await destination.close();
  }
}

function protect({ name, stats }: Origin, target: Target): void {
  const draft = target.file === undefined ? undefined : statSync(`${target.file}.partial`, { throwIfNoEntry: false });
  const written = [target.name === undefined ? fstatSync(1) : target.stats, draft];
  if (stats.isFile() && written.some((other) => other?.ino === stats.ino && other.dev === stats.dev)) {
    throw new GeosluiceError(`the page would be written over its input, ${name}; name another file with -o`);
  }
}

async function surveyInput(input: Input, name: string, options: PageOptions, log: Log): Promise<Survey> {
  await input.readHeaders();
  const begin = (rows: InputRow[]): Survey => {
    const shape = withPaths(union([...input.headers, ...rows.map((row) => row.shape)]), rows);
    return new Survey(resultReader(name, shape, rows, options, log));
  };
  let survey: Survey | undefined;
  for await (const rows of input.rows()) {
    if (rows.length === 0) continue;
    survey ??= begin(rows);
    for (const row of rows) survey.add(row);
  }
  return survey ?? begin([]);
}

// `geosluice report`: reads a finished file once, and writes its page.

import { basename } from "node:path";
import { findTarget, openDestination } from "../io/destination.js";
import { overwritesInput } from "../io/guard.js";
import { Input } from "../io/input.js";
import type { InputFile } from "../io/source.js";
import type { Settings } from "../options/types.js";
import { withPaths } from "../table/nested.js";
import { type InputRow, union } from "../table/row.js";
import { GeosluiceError } from "../util/errors.js";
import type { Log } from "../util/log.js";
import { count } from "../util/numbers.js";
import { renderPage } from "./page.js";
import { isMainField } from "./prefix.js";
import { resultReader } from "./result.js";
import { Survey, UNREADABLE } from "./survey.js";

type PageOptions = Settings<"report">;

export async function writePage(files: string[], options: PageOptions, log: Log): Promise<void> {
  const input = new Input(files, { ...options, hints: { isKnownHeader: isMainField } }, log);
  const origin = input.files[0] as InputFile;
  const target = findTarget(options.output);
  if (target.name === undefined && process.stdout.isTTY) {
    throw new GeosluiceError("the page is not for a terminal; write it with -o PAGE.html");
  }
  if (overwritesInput(input, target)) {
    throw new GeosluiceError(`the page would be written over its input, ${origin.name}; name another file with -o`);
  }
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

async function surveyInput(input: Input, name: string, options: PageOptions, log: Log): Promise<Survey> {
  await input.readHeaders();
  const begin = (rows: InputRow[]): Survey => {
    const columns = withPaths(union([...input.headers, ...rows.map((row) => row.columns)]), rows);
    return new Survey(resultReader(name, columns, rows, options, log));
  };
  let survey: Survey | undefined;
  for await (const rows of input.rows()) {
    if (rows.length === 0) continue;
    survey ??= begin(rows);
    for (const row of rows) survey.add(row);
  }
  return survey ?? begin([]);
}

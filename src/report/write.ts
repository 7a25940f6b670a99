// `geosluice report`: reads a finished file once, and writes its page.

import { basename } from "node:path";
import { findTarget, writeText } from "../io/destination.js";
import { checkPaths } from "../io/guard.js";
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
import { ReportStats, UNREADABLE } from "./stats.js";

type PageOptions = Settings<"report">;

export async function writePage(files: string[], options: PageOptions, log: Log): Promise<void> {
  const input = new Input(files, { ...options, hints: { isKnownHeader: isMainField } }, log);
  const origin = input.files[0] as InputFile;
  const target = findTarget(options.output);
  if (target.name === undefined && process.stdout.isTTY) {
    throw new GeosluiceError("the page is not for a terminal; write it with -o PAGE.html");
  }
  checkPaths([origin.path], options, false);
  const stats = await collectStats(input, origin.name, options, log).finally(() => input.close());
  const unreadable = stats.statuses.rowsOf(UNREADABLE);
  if (unreadable > 0) log.warn(`${origin.name}: ${count(unreadable, "row(s)")} could not be read; the page says why`);
  await writeText(options.output, renderPage(basename(origin.name), stats));
}

async function collectStats(input: Input, name: string, options: PageOptions, log: Log): Promise<ReportStats> {
  await input.readHeaders();
  const begin = (rows: InputRow[]): ReportStats => {
    const columns = withPaths(union([...input.headers, ...rows.map((row) => row.columns)]), rows);
    return new ReportStats(resultReader(name, columns, rows, options, log));
  };
  let stats: ReportStats | undefined;
  for await (const rows of input.rows()) {
    if (rows.length === 0) continue;
    stats ??= begin(rows);
    for (const row of rows) stats.add(row);
  }
  return stats ?? begin([]);
}

// `--query`, which stands for a text file with one query a line.

import { existsSync } from "node:fs";
import type { ReadOptions } from "../formats/format.js";
import type { Settings } from "../options/types.js";
import { GeosluiceError } from "../util/errors.js";
import { shellWord } from "../util/shell.js";
import type { InputFile } from "./source.js";

export type QueryOptions = ReadOptions & Partial<Pick<Settings<"geocode">, "query" | "to">>;

const EXTENSION = /\.([a-z][a-z\d]{0,7}|[A-Z]{3,4})$/;

/** The file that `--query` stands for, and how to read it. `paths` are the files that were named beside it. */
export function queryInput(queries: string[], paths: string[], options: QueryOptions): [InputFile, ReadOptions] {
  const { format = "text", to, hints } = options;
  if (paths.length > 0) {
    throw new GeosluiceError(
      `--query takes the place of a file, but ${shellWord(paths[0] as string)} is given too; drop one, or put quotes around a query with spaces`,
    );
  }
  if (format !== "text" && format !== "csv" && to === undefined) {
    throw new GeosluiceError(`--format is the format of an input file; for the output's, use --to ${format}`);
  }
  // An address that was pasted with its line breaks is still one query.
  const content = Buffer.from(queries.map((query) => `${query.trim().replace(/,?\s*[\r\n]\s*/g, ", ")}\n`).join(""));
  const stats = { isFile: () => true, size: content.length, dev: -1, ino: -1, mtime: new Date() };
  return [
    { path: "", name: "the queries", stats, content },
    { hints, format: "text", encoding: "utf-8" },
  ];
}

/** Throws if the arguments are no files, and read like something to look up. Without quotes, that is several words. */
export function refuseQueryAsPath(paths: string[], { hints: { data } }: ReadOptions): void {
  const isPath = (text: string): boolean =>
    text === "-" || EXTENSION.test(text) || /^\.*\/|^[^\s,]*\/[^\s,]*$/.test(text) || existsSync(text);
  if (!data || paths.length === 0 || paths.some(isPath)) return;
  throw new GeosluiceError(
    `cannot read ${paths[0]}: no such file or folder; check the path, or to look up ${data.name}, use --query ${shellWord(paths.join(" "))}`,
  );
}

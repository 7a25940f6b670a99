// `--config FILE.json`: options by their long names.

import { readFileSync } from "node:fs";
import { membersOf } from "../table/json-text.js";
import { isRecord } from "../table/plain.js";
import { jsonOf } from "../table/row.js";
import { fileError, GeosluiceError, inputError, messageOf } from "../util/errors.js";
import type { OptionObject } from "./resolve.js";

/** `JSON.parse` would round long numbers and reorder keys. */
function writtenJson(text: string, key: string): string | undefined {
  const members = membersOf(text);
  return typeof members === "string" ? undefined : jsonOf(members.values[members.names.lastIndexOf(key)]);
}

export function readConfig(file: string): OptionObject {
  let text: string;
  try {
    text = readFileSync(file, "utf8").trim();
  } catch (error) {
    throw fileError("read", file, error);
  }
  try {
    const values: unknown = JSON.parse(text);
    if (isRecord(values)) return { source: file, values, written: (key) => writtenJson(text, key) };
  } catch (error) {
    // The parser's own message is not shown, since it may quote a key.
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? text.slice(0, Number(position)).split("\n").length : undefined;
    throw inputError(file, line, "not valid JSON; check its commas and quotes");
  }
  throw new GeosluiceError(`${file} must hold one JSON object, such as {"concurrency": 8}`);
}

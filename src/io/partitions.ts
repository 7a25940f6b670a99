// `--partition-by`: one output for each value of a column.

import { hash } from "node:crypto";
import { cellReader } from "../table/columns.js";
import { type OutputRow, textOf } from "../table/row.js";
import { inputError } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";
import type { Destination } from "./destination.js";
import type { Folder } from "./folder.js";
import type { Output } from "./output.js";

const MAX_NAME_BYTES = 120;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

export function partitioned(
  folder: Folder,
  column: string,
  extension: string,
  open: (destination: () => Promise<Destination>) => Promise<Output>,
): Output {
  const cell = cellReader(column);
  const nameOf = fileNamer();
  const outputs = new Map<string, Output>();
  const forAll = async (action: "finish" | "close"): Promise<void> => {
    for (const output of outputs.values()) await output[action]();
  };
  return {
    write: async (rows) => {
      const groups = new Map<string, OutputRow[]>();
      for (const row of rows) {
        const value = textOf(cell(row));
        if (!outputs.has(value)) {
          if (outputs.size === LIMITS.partitions) {
            throw inputError(
              row.file,
              row.line,
              `"${column}" has more values than the limit of 4,096 partitions; choose a coarser column`,
            );
          }
          outputs.set(value, await open(async () => folder.file(`${nameOf(value)}.${extension}`)));
        }
        groups.get(value)?.push(row) ?? groups.set(value, [row]);
      }
      for (const [value, group] of groups) await outputs.get(value)?.write(group);
    },
    finish: () => forAll("finish").then(folder.finish),
    close: () => forAll("close"),
  };
}

/** Names that are safe on any file system, and distinct even where it ignores case and Unicode forms. */
export function fileNamer(): (value: string) => string {
  const taken = new Set<string>();
  return (value) => {
    const safe = value.normalize().replace(/[^\p{L}\p{N}\p{M}_-]+|^-/gu, "_");
    const short = Buffer.from(safe).toString("utf8", 0, MAX_NAME_BYTES).replaceAll("\uFFFD", "");
    const folded = short.normalize("NFKC").toUpperCase().toLowerCase();
    if (value === "") return "~blank";
    if (short !== value || taken.has(folded) || RESERVED_ON_WINDOWS.test(short)) {
      return `${short}~${hash("sha256", JSON.stringify(value)).slice(0, 12)}`;
    }
    taken.add(folded);
    return short;
  };
}

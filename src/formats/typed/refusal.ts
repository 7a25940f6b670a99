// Why a Parquet or Arrow file is not read.
import { codeOf, fileError, GeosluiceError, messageOf } from "../../util/errors.js";

/** The file may be sound, but is beyond a limit. Any other error in reading means damage. */
export class Refusal extends Error {}

export const TOO_LONG = "the row is longer than the limit of 16 MiB; save the file without its largest column";
export const TOO_DEEP = "a column is nested deeper than the limit of 256; save the file without it";

const MOST_HELD_BYTES = 512 * 1024 * 1024;

export function checkHeld(bytes: number, part: "row group" | "record batch"): void {
  if (!(bytes >= 0)) throw new Error("a size is negative");
  if (bytes > MOST_HELD_BYTES) {
    throw new Refusal(`a ${part} needs more than the limit of 512 MiB; save the file with fewer rows in each`);
  }
}

export function unsupported(column: string, type: string): Refusal {
  return new Refusal(`the column "${column}" has the type ${type}, which cannot be read; cast it to text or drop it`);
}

export function explain(error: unknown, file: string, format: string, line?: number): GeosluiceError {
  if (error instanceof GeosluiceError || (codeOf(error) && "syscall" in (error as object)))
    return fileError("read", file, error);
  const place = line === undefined ? file : `${file}, line ${line}`;
  if (error instanceof Refusal) return new GeosluiceError(`${place}: ${error.message}`);
  // What the engine says of a bad offset means nothing to a user.
  const detail = error instanceof TypeError || error instanceof RangeError ? "" : ` (${messageOf(error)})`;
  return new GeosluiceError(`${place}: the ${format} data is damaged or cut short${detail}; get the file again`);
}

// Why a Parquet or Arrow file is not read.
import { codeOf, fileError, GeosluiceError, inputError, messageOf } from "../../util/errors.js";
import { describeLimit, LIMITS } from "../../util/limits.js";

/** The file may be valid, but passes a limit or uses a feature that we lack. Any other error is reported as damage. */
export class UnsupportedError extends Error {}

export const ROW_TOO_LONG = `the row is longer than ${describeLimit("rowBytes")}; save the file without its largest column`;
export const TOO_DEEP = `a column is nested deeper than ${describeLimit("jsonDepth")}; save the file without it`;

/** Call it with a size that the file declares, before allocating that much. */
export function checkMemory(bytes: number, part: "row group" | "record batch"): void {
  if (!(bytes >= 0)) throw new Error("a size is negative");
  if (bytes <= LIMITS.rowGroupBytes) return;
  const limit = describeLimit("rowGroupBytes");
  throw new UnsupportedError(`a ${part} needs more than ${limit}; save the file with fewer rows in each`);
}

export function unsupportedType(column: string, type: string): UnsupportedError {
  const cause = `the column "${column}" has the type ${type}, which cannot be read`;
  return new UnsupportedError(`${cause}; cast it to text or drop it`);
}

export function readError(error: unknown, file: string, format: string, line?: number): GeosluiceError {
  if (error instanceof GeosluiceError || (codeOf(error) && "syscall" in (error as object)))
    return fileError("read", file, error);
  if (error instanceof UnsupportedError) return inputError(file, line, error.message);
  // V8's own message for a bad offset would mean nothing to a user.
  const detail = error instanceof TypeError || error instanceof RangeError ? "" : ` (${messageOf(error)})`;
  return inputError(file, line, `the ${format} data is damaged or cut short${detail}; get the file again`);
}

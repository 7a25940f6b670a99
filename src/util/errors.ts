export const EXIT = { done: 0, rowsFailed: 1, usage: 2, keyRefused: 3, later: 75, SIGINT: 130, SIGTERM: 143 } as const;

/** An expected end to a run. Its message gives the cause and the remedy, and needs no stack trace. */
export class GeosluiceError extends Error {
  override readonly name = "GeosluiceError";
  /** What the command line exits with. */
  readonly exitCode: number;

  constructor(message: string, exitCode: number = EXIT.usage) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

const FILE_TROUBLES: Record<string, string> = {
  ENOENT: "no such file or folder; check the path",
  ENOTDIR: "a part of the path is not a folder; check the path",
  EISDIR: "it is a folder; name a file",
  EACCES: "permission denied; check its owner and mode",
  EPERM: "permission denied; check its owner and mode",
  EROFS: "the file system is read-only; choose another place",
  ENOSPC: "the disk is full; free some space and run again",
  EDQUOT: "the disk quota is used up; free some space and run again",
  EFBIG: "the file size limit is reached; raise it and run again",
};

export function fileError(action: "read" | "write", path: string, error: unknown): GeosluiceError {
  if (error instanceof GeosluiceError) return error;
  return new GeosluiceError(`cannot ${action} ${path}: ${FILE_TROUBLES[codeOf(error) ?? ""] ?? messageOf(error)}`);
}

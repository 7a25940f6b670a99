/** Every reason for a run to end early, with the exit code that `GeosluiceError.exitCode` promises for it. */
const EXIT_CODES = {
  /** Bad usage, unreadable input or unwritable output. */
  usage: 2,
  /** The user's own code failed. */
  failed: 1,
  key_refused: 3,
  unavailable: 75,
  quota_spent: 75,
  max_lookups: 75,
  /** Another run is writing the same output. */
  locked: 75,
  interrupted: 130,
  /** Whoever read the output has closed the pipe. */
  pipe_closed: 0,
} as const;

export type ErrorKind = keyof typeof EXIT_CODES;

/** An expected end to a run. Its message gives the cause and the remedy, and needs no stack trace. */
export class GeosluiceError extends Error {
  override readonly name = "GeosluiceError";
  readonly kind: ErrorKind;
  /** What the command line exits with. Code outside `cli/` looks only at `kind`. */
  readonly exitCode: number;

  /** An exit code may stand in place of the kind, as for a signal's own code. */
  constructor(message: string, kind: ErrorKind | number = "usage") {
    super(message);
    this.kind = typeof kind === "number" ? kindOf(kind) : kind;
    this.exitCode = typeof kind === "number" ? kind : EXIT_CODES[kind];
  }
}

function kindOf(exitCode: number): ErrorKind {
  const kinds = Object.keys(EXIT_CODES) as ErrorKind[];
  return kinds.find((kind) => EXIT_CODES[kind] === exitCode) ?? (exitCode > 128 ? "interrupted" : "failed");
}

export function hasKind(error: unknown, ...kinds: ErrorKind[]): error is GeosluiceError {
  return error instanceof GeosluiceError && kinds.includes(error.kind);
}

/** How every message names a place in a file. */
export function atLine(file: string, line?: number | string): string {
  return line === undefined ? file : `${file}, line ${line}`;
}

export function inputError(file: string, line: number | undefined, message: string): GeosluiceError {
  return new GeosluiceError(`${atLine(file, line)}: ${message}`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

const UNTRUSTED = /SELF_SIGNED_CERT|UNABLE_TO_GET_ISSUER_CERT|UNABLE_TO_VERIFY_LEAF_SIGNATURE|CERT_UNTRUSTED/;

/** The remedy to append if the error is about an untrusted certificate, and otherwise nothing. */
export function trustAdvice(error: unknown): string {
  if (!UNTRUSTED.test(codeOf(error) ?? "")) return "";
  return "; to trust the certificate, set NODE_EXTRA_CA_CERTS to a PEM file that holds its issuer's";
}

const FILE_ERROR_MESSAGES: Record<string, string> = {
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
  return new GeosluiceError(
    `cannot ${action} ${path}: ${FILE_ERROR_MESSAGES[codeOf(error) ?? ""] ?? messageOf(error)}`,
  );
}
